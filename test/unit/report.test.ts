import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';
import { expect, onTestFinished, test } from 'vitest';
import { loadCase, report, run } from '../../src/index.js';
import { skipped } from '../support/backends.js';
import { config, readCsv, readText, scratch } from '../support/files.js';
import { SMALL_CASE } from '../support/restart.js';

const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
  .map((name) => spawnSync('which', [name], { encoding: 'utf8' }).stdout?.trim())
  .find(Boolean);
const MARKUP = '<img src=x onerror=alert(1)>';

(executablePath ? test : skipped('there is no Chromium'))(
  'a report draws, answers and exports in Chromium, offline, and shows names as text',
  async () => {
    const folder = scratch({ 'case.yaml': SMALL_CASE });
    const [plate, tube] = [join(folder, MARKUP), join(folder, 'tube')];
    const set = [
      'stages.coarse.until={steps: 200}',
      'stages.moments={use: sampler/field, input: fine, pictures: []}',
      'stages.kinetic={use: sampler/line, input: particles, from: [-1.5, 0], to: [1.5, 0]}',
    ];
    await run(await loadCase(join(folder, 'case.yaml'), { set }), { out: plate, backend: 'wasm' });
    await run(await loadCase(config('sod')), { out: tube, backend: 'wasm' });
    appendFileSync(join(tube, 'resolved-case.yaml'), `# </script>${MARKUP}\n`);
    const file = await report([plate, tube], { out: join(folder, 'report.html') });

    const browser = await chromium.launch({ executablePath });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true, viewport: { width: 1420, height: 1000 } });
    const surprises = [];
    for (const event of ['pageerror', 'dialog', 'console'])
      page.on(event, (what) => surprises.push(what.message?.() ?? what.text?.() ?? `${what}`));
    page.on(
      'request',
      (request) => !/^(data|blob|file):/.test(request.url()) && surprises.push(request.url()),
    );
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector('body[data-drawn]');
    expect(await page.locator('h2').allTextContents()).toEqual(['Comparisons', MARKUP, 'tube']);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.locator('pre').last().textContent()).toContain(`</script>${MARKUP}`);
    const titles = await page.locator('svg.figure > text').allTextContents();
    expect(titles.join()).toMatch(
      /Moments and particles,Profiles: axis, kinetic,.*Distribution: shape.*along plate.*Probe: gauge.*Convergence: coarse.*Stages/,
    );

    // The split view has the moments above the axis, and the particles below it.
    const split = page.locator('figure').first();
    await split.locator('select').selectOption('T');
    await split.getByText('Temperature (K)').first().waitFor();
    await expect.poll(() => split.locator('svg.figure').textContent()).toContain('Temperature (K)');
    const box = await split.locator('g[aria-label=image] image').boundingBox();
    for (const [side, sampler] of [
      [-1, 'axis'],
      [1, 'kinetic'],
    ]) {
      await page.mouse.move(
        box.x + (box.width * 10.5) / 24,
        box.y + box.height / 2 + (side * box.height) / 48,
      );
      expect(
        Number(/\(K\): (\S+)$/.exec(await split.locator('output').textContent())[1]) /
          readCsv(plate, `${sampler}.csv`)[10].T,
      ).toBeCloseTo(1, 2.7);
    }
    expect(await split.locator('[aria-description=contours] path').count()).toBe(2);

    const profiles = page.locator('figure').nth(1);
    expect(await profiles.locator('[aria-description="error bars"] line').count()).toBe(24);
    await profiles.locator('circle').nth(11).hover({ force: true });
    await expect
      .poll(() => profiles.locator('g[aria-label=tip]').textContent())
      .toMatch(/particles.*x \(m\): -0\.0625.*±/);

    const saved = async (format) => {
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        split.getByRole('button', { name: format }).click(),
      ]);
      return readFileSync(await download.path());
    };
    expect(`${await saved('SVG')}`).toMatch(/^<svg xmlns=.*Temperature \(K\).*x \(m\)/s);
    const png = PNG.sync.read(await saved('PNG'));
    expect(png.width).toBe(1980);
    // The hottest cell has the last colour of viridis.
    expect(png.data.includes(Buffer.from('fde725ff', 'hex'))).toBe(true);
    expect(surprises).toEqual([]);
  },
);

test('a report refuses what is no run, spares a file that is no report, and survives a damaged result', async () => {
  const out = scratch({ 'notes.html': 'mine' });
  await expect(report([out])).rejects.toThrow('is not the output folder of a run');
  await expect(report([join(out, 'gone')])).rejects.toThrow('there is no such folder');
  await run(
    await loadCase(config('sod'), { set: ['stages.whole={use: sampler/field, input: tube}'] }),
    { out, backend: 'wasm' },
  );
  await expect(report([out], { out: join(out, 'notes.html') })).rejects.toThrow('is not a report');
  await report([out]);
  writeFileSync(join(out, 'whole.vtr'), 'cut');
  expect(readText(await report([out]))).toContain('whole.vtr is not a field');
});
