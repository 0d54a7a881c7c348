/** Every built-in stage. */
import { choiceOf, type Definition } from '../schemas/definition.js';
import { boundaries } from './boundary/index.js';
import { fluxes } from './flux/index.js';
import { riemann } from './init/riemann.js';
import { uniform } from './init/uniform.js';
import { limiters } from './limiter/index.js';
import { models } from './model/index.js';
import { field } from './sampler/field.js';
import { line } from './sampler/line.js';
import { probe } from './sampler/probe.js';
import { momentSolver } from './solver/moments/stage.js';
import { sources } from './source/index.js';
import { timeSchemes } from './time/index.js';
import { collisionModels } from './collisions/index.js';
import { particleSolver } from './solver/particles/stage.js';
import { file } from './init/file.js';
import { formula } from './init/formula.js';
import { regions } from './init/regions.js';
import { waveSpeeds } from './waves/index.js';
import { surface } from './sampler/surface.js';
import { dissipations } from './dissipation/index.js';
import { closure } from './sampler/closure.js';
import { vdf } from './sampler/vdf/stage.js';

export const graphStages = [
  uniform,
  riemann,
  formula,
  regions,
  file,
  momentSolver,
  particleSolver,
  line,
  probe,
  field,
  surface,
  vdf,
  closure,
];
export const graphStageChoice = choiceOf('stage', graphStages);

export const builtInStages: readonly Definition[] = [
  ...graphStages,
  ...models,
  ...boundaries,
  ...limiters,
  ...fluxes,
  ...waveSpeeds,
  ...dissipations,
  ...sources,
  ...timeSchemes,
  ...collisionModels,
];
