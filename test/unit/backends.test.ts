import { chmodSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { GpuHost } from '../../src/pipeline/actors/gpu-host.js';
import { execute } from '../../src/pipeline/execute.js';
import { mapFrames } from '../../src/index.js';
import { adapter, testOn, withHost } from '../support/backends.js';
import { config, rarefy, readSummary, readText, scratch } from '../support/files.js';
import { allEdges, equilibrium, flow, flowCase, secondOrder } from '../support/flows.js';
import { relativeError } from '../support/states.js';

async function sod(args, variables = {}) {
  const out = scratch();
  const env = { ...process.env, ...variables };
  return { out, ...(await rarefy(['run', config('sod'), '--out', out, ...args], { env })) };
}
const NO_COMPILER = { CC: 'no-such-compiler' };

describe('choosing a backend', () => {
  test('without a compiler, auto takes wasm and says why', async () => {
    const { out, stderr } = await sod(['--precision', 'f64'], NO_COMPILER);
    expect(stderr).toMatch(/^backend: wasm, moments in f64.*Not native: .*"no-such-compiler"/m);
    expect(readSummary(out).stages.tube.backend).toBe('wasm');
  });

  test.each([
    [['--backend', 'native'], 'Install gcc or clang'],
    [['--backend', 'wasm', '--precision', 'f32'], 'f64 only'],
    [['--backend', 'webgpu', '--precision', 'f64'], 'WGSL has no f64'],
  ])('%j is refused, with no fallback', async (args, message) => {
    const { out, status, stderr } = await sod(args, NO_COMPILER);
    expect([status, readdirSync(out)]).toEqual([2, []]);
    expect(stderr).toContain(message);
  });

  testOn('webgpu')('auto never takes a software GPU, which doctor lists', async () => {
    const { stdout } = await rarefy(['doctor'], { env: { ...process.env, ...NO_COMPILER } });
    expect(stdout).toMatch(/^webgpu +ready/m);
    expect(stdout).toMatch(/^native +missing.*Install/m);
    expect(stdout).toMatch(adapter.software ? /^auto +takes wasm/m : /^auto +takes webgpu/m);
  });
});

describe('native', () => {
  const test = testOn('native');

  test('a library is built once, and again if it is damaged', { tags: 'slow' }, async () => {
    const XDG_CACHE_HOME = scratch();
    const folder = join(XDG_CACHE_HOME, 'rarefy');
    const again = (...args) => sod(['--backend', 'native', ...args], { XDG_CACHE_HOME });
    const stamps = () => readdirSync(folder).map((file) => statSync(join(folder, file)).mtimeMs);
    const first = await again();
    const built = stamps();
    await again('--set', 'stages.tube.cfl=0.45');
    expect(stamps()).toEqual(built);

    for (const file of readdirSync(folder).filter((name) => name.endsWith('.so'))) {
      writeFileSync(join(folder, file), 'damaged');
    }
    const second = await again();
    const [csv] = readdirSync(first.out).filter((file) => file.endsWith('.csv'));
    expect(readText(second.out, csv)).toBe(readText(first.out, csv));
  });

  test('a cache folder that others can write to is refused', async () => {
    const XDG_CACHE_HOME = scratch();
    mkdirSync(join(XDG_CACHE_HOME, 'rarefy'));
    chmodSync(join(XDG_CACHE_HOME, 'rarefy'), 0o777);
    const { status, stderr } = await sod(['--backend', 'native'], { XDG_CACHE_HOME });
    expect(status).toBe(2);
    expect(stderr).toContain('writable by other users');
  });

  test('no name from a case reaches the compiler', async () => {
    const folder = scratch({
      spy: '#!/bin/sh\necho "$@" >> "$0.log"\ntee -a "$0.log" | cc "$@"\n',
      'case.yaml': readText(config('plate-14-kn0.1')).replaceAll(
        /plate(?=:)|freestream|coarse\b/g,
        'marked-$&',
      ),
    });
    chmodSync(join(folder, 'spy'), 0o755);
    const set = [
      'domain.cells=[24,12]',
      'stages={a: {use: init/uniform, state: marked-freestream}, marked: {use: solver/moments, input: a, model: euler5, until: {steps: 1}}}',
    ];
    const { status } = await rarefy(
      ['run', 'case.yaml', '--backend', 'native', ...set.flatMap((text) => ['--set', text])],
      {
        cwd: folder,
        env: { ...process.env, CC: join(folder, 'spy'), XDG_CACHE_HOME: folder },
      },
    );
    expect(status).toBe(0);
    expect(readText(folder, 'spy.log')).toContain('kernel0');
    expect(readText(folder, 'spy.log')).not.toContain('marked');
  });
});

describe('webgpu', () => {
  const test = testOn('webgpu');
  const blast = {
    domain: { x: [0, 8], y: [0, 24], cells: [8, 24] },
    bodies: { plate: { shape: 'segment', from: [4, 3], to: [4, 20] } },
    boundaries: { ...allEdges('periodic'), plate: 'specular' },
    initial: ([x, y]) => equilibrium(1, [0.3, 0.2], Math.hypot(x - 2, y - 11) < 3 ? 50 : 1),
    model: 'euler5',
    step: secondOrder,
    until: { steps: 60 },
  };

  test('a run ends by itself', async () => {
    const { status, out } = await sod(['--backend', 'webgpu']);
    expect(status).toBe(0);
    expect(readSummary(out).stages.tube).toMatchObject({ backend: 'webgpu', precision: 'f32' });
  });

  test('a grid that exceeds one buffer is split, with the same result', async () => {
    const whole = await withHost('webgpu', (host) => flow(blast, host));
    const split = await withHost('webgpu', (host) => flow(blast, host), 30_000);
    expect([whole.summary.partitions, split.summary.partitions > 1]).toEqual([1, true]);
    expect(relativeError(split.cells.flat(), whole.cells.flat())).toBe(0);
  });

  /** Runs on a device that `meddle` is given, with `onFrame` called at each frame. */
  async function runMeddled({ meddle = () => undefined, onFrame = () => undefined }) {
    let device;
    const host = new GpuHost({
      requestDevice: async () => (meddle((device = await adapter.requestDevice())), device),
    });
    const observe = mapFrames(async (frame) => onFrame(frame, device));
    await execute(flowCase(blast), host, { observe }).finally(() => host.close());
  }

  test('a lost device is a clear error', async () => {
    const onFrame = ({ step }, device) => step > 0 && device.destroy();
    await expect(runMeddled({ onFrame })).rejects.toThrow('the GPU device was lost');
  });

  test('too little device memory is a clear error', async () => {
    // No portable call exhausts a device, so this one answers its out-of-memory scopes as a full one would.
    function meddle(device) {
      const [push, pop] = [device.pushErrorScope.bind(device), device.popErrorScope.bind(device)];
      const scopes = [];
      device.pushErrorScope = (filter) => (scopes.push(filter), push(filter));
      device.popErrorScope = () => {
        const full = scopes.pop() === 'out-of-memory';
        return pop().then((error) => (full ? { message: 'out of memory' } : error));
      };
    }
    await expect(runMeddled({ meddle })).rejects.toThrow('too little memory');
  });
});
