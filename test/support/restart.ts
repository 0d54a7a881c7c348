/** A small case with everything that a checkpoint must keep, and the bytes of its output. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSummary } from './files.js';

export const SMALL_CASE = `gas: { mass: 6.6337e-26, crossSection: 1.0e-19 }
states:
  freestream: { density: 2.0e-6, temperature: 300, mach: 5 }
domain: { x: [-1.5, 1.5], y: [0, 1.5], cells: [24, 12] }
bodies:
  plate: { shape: segment, from: [0, 0], to: [0, 0.5] }
boundaries:
  left: { use: inflow, state: freestream }
  right: outflow
  top: specular
  bottom: symmetry
  plate: { use: diffuse, temperature: 500 }
stages:
  start: { use: init/uniform, state: freestream }
  coarse: { use: solver/moments, input: start, model: moment14, coarsen: 2, step: { source: bgk }, until: steady }
  fine:
    use: solver/moments
    input: coarse
    model: gaussian10
    step: { limiter: van-albada, source: bgk, time: ssp-rk2 }
    until: { time: 2.0e-3 }
  particles:
    use: solver/particles
    input: fine
    particlesPerCell: 100
    step: { collisions: dsmc }
    until: { steps: 60 }
    average: { steps: 96 }
  gauge: { use: sampler/probe, input: fine, at: [-0.3, 0], every: { steps: 17 } }
  axis: { use: sampler/line, input: fine, from: [-1.5, 0], to: [1.5, 0] }
  field: { use: sampler/field, input: particles, pictures: [], every: { steps: 45 } }
  loads: { use: sampler/surface, input: particles }
  shape: { use: sampler/vdf, input: particles, at: [1, 0], bins: 10, every: { steps: 13 } }
`;

/** Every file, and the summary without what depends on the clock or on the partitions. */
export function outputOf(folder) {
  const files = readdirSync(folder).filter(
    (file) => !['checkpoints', 'summary.json'].includes(file),
  );
  const varying = [
    'seconds',
    'cellUpdatesPerSecond',
    'particleStepsPerSecond',
    'partitions',
    'ranks',
    'bytesPerCell',
    'warnings',
  ];
  return {
    ...Object.fromEntries(files.map((file) => [file, readFileSync(join(folder, file), 'latin1')])),
    summary: JSON.stringify(readSummary(folder), (key, value) =>
      varying.includes(key) ? undefined : value,
    ),
  };
}

/** The names of the files that differ. */
export const differing = (a, b) =>
  Object.keys({ ...a, ...b }).filter((file) => a[file] !== b[file]);
