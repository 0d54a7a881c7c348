/** One solve in progress: the host's view of a set of partitions, in SI units. */
import { Field } from '../../../grid/field.js';
import { cellCount, rowCount } from '../../../grid/grid.js';
import { evaluator, type Evaluator } from '../../../kernels/interpreter.js';
import { MOMENT_COUNT, packMoments, unpackMoments } from '../../../physics/moments.js';
import type { Units } from '../../../physics/units.js';
import type { Partition, PartitionGroup, PartitionHost } from '../../partitions.js';
import { other, wrapped, type Band, type BufferIndex } from './band.js';
import { compileScheme, type CompiledScheme } from './compile.js';
import { diagnose } from './diagnosis.js';
import { measureSize } from './measure-kernels.js';
import { planBands, routineName, type PlannedBand } from './plan.js';
import { variableUnits, type Scheme } from './scheme.js';
import { CONTROL, CONTROL_SIZE, type Control } from './step-control.js';

export interface Measures {
  /** For each carried variable, its mean relative change since a step ago, and since the anchor. */
  sinceLastStep: number[];
  sinceAnchor: number[];
  /** In seconds. With local steps it is the harmonic mean, in which the slowest cells count most. */
  dt: number;
}

/** Gives a cell's primitive variables. The array is reused by the next call. */
type States = (cell: number) => Float64Array;

export function statesOf({ model }: Scheme, field: Field): States {
  const project = evaluator(MOMENT_COUNT, (m) => model.fromMoments(unpackMoments(m)));
  return (cell) => project(field.moments(cell));
}

export class Solve {
  /** As of the last pause, in kernel units. */
  control = Object.fromEntries(Object.keys(CONTROL).map((name) => [name, 0])) as Control;

  private readonly scheme: Scheme;
  private readonly units: Units;
  private readonly variableUnits: number[];
  private readonly embed: Evaluator;

  private constructor(
    readonly compiled: CompiledScheme,
    readonly planned: readonly PlannedBand[],
    private readonly group: PartitionGroup,
  ) {
    const { model } = (this.scheme = compiled.scheme);
    this.units = compiled.context.units;
    this.variableUnits = variableUnits(model, this.units) as number[];
    this.embed = evaluator(model.variables.length, (W) => packMoments(model.toMoments(W)));
  }

  static async start(
    scheme: Scheme,
    initial: Field,
    units: Units,
    host: PartitionHost,
  ): Promise<Solve> {
    const states = statesOf(scheme, initial);
    const nonZero = new Set<number>();
    for (let cell = 0; cell < initial.count; cell++) {
      states(cell).forEach((value, k) => value !== 0 && nonZero.add(k));
    }
    const compiled = compileScheme(scheme, units, nonZero);
    const planned = planBands(compiled, host.partitionsFor(initial.count));
    const solve = new Solve(compiled, planned, await host.start(planned.map(({ plan }) => plan)));
    try {
      await solve.each((partition, part) => solve.load(partition, part, states));
    } catch (error) {
      await solve.stop();
      throw error;
    }
    return solve;
  }

  get step(): number {
    return this.control.step;
  }

  get time(): number {
    return this.control.time * this.units.time;
  }

  get bytesPerCell(): number {
    const reals = this.planned.reduce((total, { plan }) => total + plan.machine.size, 0);
    return Math.round((8 * reals) / cellCount(this.scheme.grid));
  }

  /** Takes at least one step, and pauses at the first of these. Only `endTime` shortens a step. */
  async advance(pause: { step: number; time: number }, endTime = Infinity): Promise<void> {
    const limits = Float64Array.of(
      pause.step,
      pause.time / this.units.time,
      endTime / this.units.time,
    );
    const [values] = await this.each(async (partition, { band }) => {
      const [, , control] = await Promise.all([
        partition.write(band.control + CONTROL.pauseStep, limits),
        partition.advance(),
        partition.snapshot([{ address: band.control, length: CONTROL_SIZE }]),
      ]);
      return control;
    });
    this.control = Object.fromEntries(
      Object.entries(CONTROL).map(([name, k]) => [name, values[k]]),
    ) as Control;
  }

  async measure(): Promise<Measures> {
    const size = measureSize(this.compiled);
    const perBand = await this.each(async (partition, { band }) => {
      const length = band.rows.length * size;
      const [, , sums] = await Promise.all([
        partition.write(band.measures, new Float64Array(length)),
        partition.run(routineName('measure', this.current)),
        partition.snapshot([{ address: band.measures, length }]),
      ]);
      return [...sums];
    });
    const means = new Array<number>(size).fill(0);
    perBand.flat().forEach((sum, k) => (means[k % size] += sum / cellCount(this.scheme.grid)));
    const variables = this.compiled.state.size;
    const dt = this.scheme.localSteps ? this.scheme.cfl / means[size - 1] : this.control.lastDt;
    return {
      sinceLastStep: means.slice(0, variables),
      sinceAnchor: means.slice(variables, 2 * variables),
      dt: dt * this.units.time,
    };
  }

  /** Makes the present state the one that `sinceAnchor` is measured from. */
  async anchor(): Promise<void> {
    await this.each((partition) => partition.run(routineName('anchor', this.current)));
  }

  /** The last good state: of every cell, or of the numbered ones. */
  async read(cells?: readonly number[]): Promise<Field> {
    const states = await this.fetch(this.current, cells);
    const count = cells?.length ?? cellCount(this.scheme.grid);
    return Field.from(this.scheme.setup.gas, count, (k) => this.embed(states(cells?.[k] ?? k)));
  }

  /** What is wrong with the step that failed. */
  async fault(): Promise<string> {
    const states = await this.fetch(other(this.current));
    return (
      diagnose(this.scheme.model, this.scheme.grid, states) ??
      'a wave speed is not finite, so no time step is stable.'
    );
  }

  stop(): Promise<void> {
    return this.group.stop();
  }

  private get current(): BufferIndex {
    return this.control.current as BufferIndex;
  }

  private each<Result>(
    ask: (partition: Partition, part: PlannedBand) => Promise<Result>,
  ): Promise<Result[]> {
    return Promise.all(
      this.group.partitions.map((partition, k) => ask(partition, this.planned[k])),
    );
  }

  private async load(
    partition: Partition,
    { band, constants }: PlannedBand,
    states: States,
  ): Promise<void> {
    for (const { address, values } of constants) await partition.write(address, values);
    const rowWrites = [...band.rows, ...band.haloRows].map((row) => {
      const block = new Float64Array(band.rowLength);
      const firstCell = wrapped(row, rowCount(this.scheme.grid)) * band.columns;
      for (let column = 0; column < band.columns; column++) {
        const W = states(firstCell + column);
        this.compiled.state.carried.forEach((k, component) => {
          block[band.inRow(column, component)] = W[k] / this.variableUnits[k];
        });
      }
      return partition.write(band.row(0, row), block);
    });
    await Promise.all([...rowWrites, partition.run(routineName('anchor', 0))]);
  }

  /** Fetches the rows that hold these cells. */
  private async fetch(buffer: BufferIndex, cells?: readonly number[]): Promise<States> {
    const columns = this.scheme.grid[0].cells;
    const wanted = cells && new Set(cells.map((cell) => Math.floor(cell / columns)));
    const blocks = new Map<number, Float64Array>();
    await this.each(async (partition, { band }) => {
      const rows = band.rows.filter((row) => wanted?.has(row) ?? true);
      const length = band.rowLength;
      const values = await partition.snapshot(
        rows.map((row) => ({ address: band.row(buffer, row), length })),
      );
      rows.forEach((row, k) => blocks.set(row, values.subarray(k * length, (k + 1) * length)));
    });

    const band: Band = this.planned[0].band;
    const W = new Float64Array(this.variableUnits.length);
    return (cell) => {
      const block = blocks.get(Math.floor(cell / columns)) as Float64Array;
      this.compiled.state.carried.forEach((k, component) => {
        W[k] = block[band.inRow(cell % columns, component)] * this.variableUnits[k];
      });
      return W;
    };
  }
}
