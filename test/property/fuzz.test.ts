/** The project's own parsers either read what they are given, or refuse it in their own way. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, z } from '../../src/index.js';
import {
  DamagedCheckpoint,
  readCheckpoint,
  writeCheckpoint,
} from '../../src/io/checkpoint-file.js';
import { parseOutline } from '../../src/io/read-outline.js';
import { resolveBodies } from '../../src/pipeline/case/bodies.js';
import { positionFormula } from '../../src/schemas/position-formula.js';
import { scratch } from '../support/files.js';

const soupOf = (...words) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...words) },
        fc.string({ unit: 'binary', maxLength: 2 }),
      ),
      { maxLength: 30, size: 'max' },
    )
    .map((parts) => parts.join(''));

test('any text is a formula that gives a number, or is refused', () => {
  const texts = soupOf(
    'x',
    'y',
    '1',
    '.5',
    '2d3',
    '+',
    '-',
    '*',
    '**',
    '/',
    '<=',
    '(',
    ')',
    ',',
    ' ',
    'sin(',
    'if(',
    'max(',
    '$0',
    'constructor',
    '__proto__',
  );
  fc.assert(
    fc.property(texts, (text) => {
      const { success, data, error } = positionFormula().safeParse(text);
      expect(success ? typeof data.at([0.3, 0.7]) : error.message).toMatch(
        /^number$|A formula may use/,
      );
    }),
    { numRuns: 3000, examples: [['('.repeat(999)], ['-'.repeat(5000)], ['x']] },
  );
});

test('a well-formed formula has the value that JavaScript gives it', () => {
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { depthSize: 'small' },
      fc.constantFrom('x', 'y', '2', '0.5'),
      fc
        .tuple(tie('formula'), fc.constantFrom(' + ', ' - ', ' * ', ' / '), tie('formula'))
        .map((parts) => parts.join('')),
      fc
        .tuple(fc.constantFrom('(', ' -(', 'sin('), tie('formula'))
        .map(([open, inner]) => `${open}${inner})`),
    ),
  }));
  fc.assert(
    fc.property(
      formula,
      (text) =>
        void expect(positionFormula().parse(text).at([0.3, 0.7])).toBe(
          new Function('x', 'y', 'sin', `return ${text}`)(0.3, 0.7, Math.sin),
        ),
    ),
    { numRuns: 500 },
  );
});

test('any text is an outline of finite points, or is refused', () => {
  const rows = soupOf(
    '0 0\n',
    '1 0\n',
    '1,1\n',
    '0;0,5\n',
    '0.5 1\n',
    '2 2\n',
    '1e999 0\n',
    '\n',
    'Points\n',
    'Lines\n',
    '1 1 2\n',
    '2 2 1\n',
    '1 0 0\n',
    '2 1 1\n',
    '1 0 0 1 1\n',
    'x,y\n',
    '#',
    '"',
  );
  const [path, grid] = [
    join(scratch(), 'outline'),
    [0, 1].map(() => ({ from: -3, to: 3, cells: 6 })),
  ];
  let read = 0;
  fc.assert(
    fc.property(rows, (text) => {
      try {
        expect(
          parseOutline(text, 'outline').points.every(
            (point) => point.length === 2 && point.every(Number.isFinite),
          ),
        ).toBe(true);
        read++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
      writeFileSync(path, text);
      const { outlines, problems } = resolveBodies(grid, { body: { shape: 'outline', path } });
      expect(Object.keys(outlines).length + problems.length).toBe(1);
    }),
    { numRuns: 1500 },
  );
  expect(read).toBeGreaterThan(10);
});

test('a checkpoint reads back as it was written, and any change to it is found', async () => {
  const path = join(scratch(), 'a.ckpt');
  const chunks = [
    { name: 'a', first: 0, values: Float64Array.of(1.5, -0, NaN) },
    { name: 'a', first: 3, values: Uint32Array.of(7) },
  ];
  const metadata = { sums: Float64Array.of(0.1), none: undefined };
  await writeCheckpoint(path, metadata, chunks);
  const found = await readCheckpoint(path, z.any());
  const back = [];
  for await (const chunk of found.chunks('a')) back.push(chunk);
  expect([found.metadata, back]).toEqual([metadata, chunks]);

  const good = [...readFileSync(path)];
  const edits = fc
    .tuple(fc.nat(good.length), fc.nat(40), fc.uint8Array({ maxLength: 4 }))
    .map(([at, cut, added]) => good.toSpliced(at, cut, ...added));
  const flips = fc
    .tuple(fc.nat(good.length - 1), fc.nat(7))
    .map(([at, bit]) => good.with(at, good[at] ^ (1 << bit)));
  // Any header at all, under a checksum that holds.
  const sealed = fc
    .oneof(fc.uint8Array({ maxLength: 60 }), fc.constant(new Uint8Array(1e5).fill(0x91)))
    .map((header) => {
      const prefix = Buffer.alloc(12);
      prefix.writeUInt32LE(header.length);
      prefix.writeUInt32LE(crc32(Buffer.concat([prefix.subarray(0, 8), header])), 8);
      return [...good.slice(0, 8), ...prefix, ...header];
    });
  await fc.assert(
    fc.asyncProperty(fc.oneof(edits, flips, sealed), async (bytes) => {
      fc.pre(bytes.join() !== good.join());
      writeFileSync(path, Uint8Array.from(bytes));
      await expect(readCheckpoint(path, z.any())).rejects.toBeInstanceOf(DamagedCheckpoint);
    }),
    { numRuns: 400 },
  );
});
