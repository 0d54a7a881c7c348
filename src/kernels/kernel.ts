/**
 * A kernel is a program applied to many items (cells, faces) of one flat memory of reals.
 * It reaches memory through ports. A launch gives each port an address for each item, so the same
 * kernel serves a whole row of cells and a scattered list of them.
 */
import { input, type Expression, type Scalar } from './expression.js';
import { flatten, type Program } from './program.js';

/**
 * An `item` port has an address for each item, and its components lie one pitch apart.
 * A `shared` port has one address for the launch, and its components lie side by side.
 */
export type PortKind = 'item' | 'shared';

export interface Access {
  port: number;
  component: number;
}

/** A sum or a maximum over the items is combined with what a shared port already holds. */
export interface Effect extends Access {
  action: 'store' | 'sum' | 'max';
}

export interface Kernel {
  name: string;
  ports: PortKind[];
  /** One for each input of the program. */
  loads: Access[];
  /** One for each output of the program. */
  effects: Effect[];
  /** Places that a later launch will use, which a backend may fetch into its cache. */
  hints: Access[];
  program: Program;
  /** A cheaper program. Its outputs are the same if the conditions that follow them all hold. */
  shortcut?: Program;
}

export interface ItemPort {
  /** The value from before the kernel's own stores. */
  load(component: number): Scalar;
  store(component: number, value: Scalar): void;
  hint(component: number): void;
}

/** Only a launch of one item may `store` to a shared port. */
export interface SharedPort extends ItemPort {
  accumulate(component: number, action: 'sum' | 'max', value: Scalar): void;
}

type Ports<Kinds extends PortKind[]> = {
  [K in keyof Kinds]: Kinds[K] extends 'item' ? ItemPort : SharedPort;
};

export function traceKernel<const Kinds extends PortKind[]>(
  name: string,
  kinds: Kinds,
  body: (...ports: Ports<Kinds>) => void,
): Kernel {
  const loads: Access[] = [];
  const symbols: Expression[] = [];
  const effects: Effect[] = [];
  const hints: Access[] = [];
  const values: Scalar[] = [];

  const ports = kinds.map((_, port): SharedPort => {
    const loaded: Expression[] = [];
    const affect = (component: number, action: Effect['action'], value: Scalar): void => {
      effects.push({ port, component, action });
      values.push(value);
    };
    return {
      load(component) {
        if (!(component in loaded)) {
          loads.push({ port, component });
          symbols.push((loaded[component] = input()));
        }
        return loaded[component];
      },
      store: (component, value) => affect(component, 'store', value),
      hint: (component) => hints.push({ port, component }),
      accumulate: affect,
    };
  });
  body(...(ports as Ports<Kinds>));
  const kernel = { name, ports: kinds, loads, effects, hints, program: flatten(symbols, values) };
  const shortcut = flatten(symbols, values, true);
  // A backend may store the shortcut's results before it checks, so the inputs must outlive that.
  const inPlace = effects.some((effect) => loads.some(({ port }) => port === effect.port));
  return shortcut.outputs.length > values.length && !inPlace ? { ...kernel, shortcut } : kernel;
}

/** How far a component lies from its port's address. */
export function offsetOf(kernel: Kernel, { port, component }: Access, pitch: number): number {
  return kernel.ports[port] === 'item' ? component * pitch : component;
}

/** The program's loads from ports that the kernel also writes, which must come before any store. */
export function loadsBeforeStores({ loads, effects }: Kernel, { instructions }: Program): number[] {
  return instructions.flatMap((instruction, position) =>
    instruction.operation === 'input' &&
    effects.some(({ port }) => port === loads[instruction.index].port)
      ? [position]
      : [],
  );
}
