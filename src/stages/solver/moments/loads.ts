/** Reads from the bands what the gas gives each face of a body or an edge in a second. */
import type { Surfaces } from '../../frame.js';
import type { Partition } from '../../partitions.js';
import type { Parity } from './passes.js';
import { routineName, type PlannedBand } from './plan.js';
import { invariantsOf, surfaceFaces } from './surfaces.js';
import { FLUX_SCALE } from './tracing.js';

export async function readLoads(
  planned: readonly PlannedBand[],
  partitions: readonly Partition[],
  current: Parity,
): Promise<Surfaces> {
  const { scheme, flux, context } = planned[0].band.compiled;
  const [{ carried }, { density, speed }] = [flux, context.units];
  const [elements, invariants] = [surfaceFaces(scheme), invariantsOf(scheme.model)];
  const received = new Float64Array(5 * elements.length);
  for (const [k, { band, loads }] of planned.entries()) {
    await partitions[k].run(routineName('loads', current));
    const faces = [...loads[current]];
    const values = await partitions[k].snapshot(
      faces.flatMap(([, address]) =>
        carried.map((_, j) => ({ address: address + j * band.pitch, length: 1 })),
      ),
    );
    faces.forEach(([number], place) => {
      const { aligned, area } = elements[number];
      const scale = ((aligned?.side === 0 ? -area : area) * density * speed) / FLUX_SCALE;
      invariants.forEach((row, part) => {
        const rate = carried.reduce(
          (sum, variable, j) => sum + row[variable] * values[place * carried.length + j],
          0,
        );
        received[5 * number + part] = rate * scale * speed ** [0, 1, 1, 1, 2][part];
      });
    });
  }
  return { elements, loads: [{ duration: 1, received }] };
}
