/** How a stage of any kind is declared, and how a case chooses one and sets its options. */
import { z } from 'zod';
import { describeValue, isMapping, MISSING, parse, refuse, spelled, suggest } from './parse.js';
import type { Parsed } from './parse.js';

export type StageKind =
  | 'init'
  | 'solver'
  | 'sampler'
  | 'model'
  | 'boundary'
  | 'limiter'
  | 'flux'
  | 'source'
  | 'time'
  | 'collisions';

export type NoOptions = Record<never, z.ZodType>;
export type OptionsOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

/** A stage's name, alone or with what `rarefy list` says of it and the schemas of its options. */
export type Header<Name extends string, Shape extends z.ZodRawShape, More = unknown> =
  Name | ({ name: Name; summary?: string; options?: Shape } & More);

export class Definition<
  Kind extends StageKind = StageKind,
  Product = unknown,
  Name extends string = string,
  Shape extends z.ZodRawShape = z.ZodRawShape,
> {
  readonly name: Name;
  readonly summary: string;
  readonly options: Shape;
  /** The file that it came from, for a user's stage that a case file names. */
  file?: string;

  constructor(
    readonly kind: Kind,
    header: Header<Name, Shape>,
    readonly create: (options: never) => Product,
  ) {
    const full = typeof header === 'string' ? { name: header } : header;
    this.name = full.name;
    this.summary = full.summary ?? '';
    this.options = full.options ?? ({} as Shape);
  }
}

/** A stage with its options checked and every default filled in. */
export class Choice<Product = unknown> {
  readonly product: Product;

  constructor(
    readonly definition: Definition<StageKind, Product>,
    readonly options: Record<string, unknown>,
  ) {
    this.product = definition.create(options as never);
  }

  toJSON(): unknown {
    const use = this.definition.file ?? this.definition.name;
    return Object.keys(this.options).length === 0 ? use : { use, ...this.options };
  }
}

type OptionsInput<Shape extends z.ZodRawShape> = keyof Shape extends never
  ? unknown
  : z.input<z.ZodObject<Shape>>;

/** The ways to write one built-in stage: its name, or `{ use: name, …options }`. */
export type Spellings<D> =
  D extends Definition<StageKind, unknown, infer Name, infer Shape>
    ? ({ use: Name } & OptionsInput<Shape>) | (object extends OptionsInput<Shape> ? Name : never)
    : never;

/** The ways to write a stage of one's own in TypeScript. */
export type OwnStage<Kind extends StageKind> =
  Definition<Kind> | { use: Definition<Kind>; [option: string]: unknown };

type ProductOf<D> = D extends { create: (options: never) => infer Product } ? Product : never;

export type ChoiceInput<D extends Definition> = Spellings<D> | OwnStage<D['kind']>;

/** The schema of a place where one of `catalogue`, or a user's stage of the same kind, may go. */
export function choiceOf<D extends Definition>(
  noun: string,
  catalogue: readonly D[],
): z.ZodType<Choice<ProductOf<D>>, ChoiceInput<D>> {
  type Chosen = Choice<ProductOf<D>>;
  const names = catalogue.map(({ name }) => name);

  function find(use: unknown): Definition | string {
    if (use instanceof Definition) {
      const own = use as Definition;
      const fits = catalogue.some(({ kind }) => kind === own.kind);
      return fits ? own : `"${own.name}" is of the kind ${own.kind}; this place takes a ${noun}.`;
    }
    if (use === undefined) return `${MISSING} ${suggest('', names)}`;
    if (typeof use !== 'string') {
      return `expected the name of a ${noun}, found ${describeValue(use)}. ${suggest('', names)}`;
    }
    return catalogue[names.indexOf(use)] ?? `no ${noun} named "${use}". ${suggest(use, names)}`;
  }

  return spelled((value): Parsed<Chosen> => {
    const long = isMapping(value) && !(value instanceof Definition);
    const { use, ...options } = long ? value : { use: value };
    const definition = find(use);
    if (typeof definition === 'string') return refuse(definition, long ? ['use'] : []);
    const parsed = parse(z.strictObject(definition.options), options);
    return parsed.ok ? { ok: true, value: new Choice(definition, parsed.value) as Chosen } : parsed;
  });
}
