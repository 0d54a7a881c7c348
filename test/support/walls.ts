/** Random bodies, and runs that give the totals of their surfaces. */
import fc from 'fast-check';
import { execute } from '../../src/pipeline/execute.js';
import { wasmBackend } from '../../src/kernels/wasm/backend.js';
import { inlineHost } from '../../src/pipeline/actors/inline-host.js';
import { mapFrames } from '../../src/index.js';
import { readText, scratch } from './files.js';
import { between } from './states.js';

/** Star-shaped about the origin and so never self-crossing, often spiky, in either winding, and turned. */
export const polygons = fc
  .record({
    radii: fc.array(between(0.15, 1), { minLength: 3, maxLength: 11 }),
    clockwise: fc.boolean(),
    rotate: fc.oneof(between(-180, 180), fc.constantFrom(0, 45, 90)),
  })
  .map(({ radii, clockwise, rotate }) => {
    const angle = (k) => ((clockwise ? -2 : 2) * Math.PI * k) / radii.length;
    return {
      shape: 'polygon',
      points: radii.map((r, k) => [r * Math.cos(angle(k)), r * Math.sin(angle(k))]),
      rotate,
    };
  });

/** Also the shapes whose sides and corners fall exactly on grid lines, and thin plates at any angle. */
export const bodies = fc.oneof(
  { weight: 3, arbitrary: polygons },
  fc.constantFrom(0, 45).map((rotate) => ({
    shape: 'polygon',
    points: [
      [-0.5, -0.5],
      [0.5, -0.5],
      [0.5, 0.5],
      [-0.5, 0.5],
    ],
    rotate,
  })),
  between(1, 89).map((rotate) => ({ shape: 'segment', from: [-0.9, 0.1], to: [0.8, 0.1], rotate })),
  fc.constant({ shape: 'circle', center: [0, 0], radius: 0.75 }),
);

/** The field, summary and surface totals of the stage `flow`, whose sampler is `loads`. */
export async function loadsOf(simulation, host = inlineHost(wasmBackend)) {
  const out = scratch();
  let field;
  const observe = mapFrames(async ({ stage, final, fields }) => {
    if (stage === 'flow' && final) field = await fields.read();
  });
  const { stages } = await execute(simulation, host, { out, observe });
  return {
    out,
    field,
    summary: stages.flow,
    totals: JSON.parse(readText(out, 'loads.json')).surfaces,
  };
}

export const sampling = (options = {}) => ({
  loads: { use: 'sampler/surface', input: 'flow', ...options },
});
