import type { z } from 'zod';
import type { MomentModel } from '../../physics/model.js';
import { Definition } from '../../schemas/definition.js';
import type { Header, NoOptions, OptionsOf } from '../../schemas/definition.js';

/** A system of moment equations. */
export function defineModel<const Name extends string, Shape extends z.ZodRawShape = NoOptions>(
  header: Header<Name, Shape>,
  create: (options: OptionsOf<Shape>) => MomentModel,
): Definition<'model', MomentModel, Name, Shape> {
  return new Definition('model', header, create);
}
