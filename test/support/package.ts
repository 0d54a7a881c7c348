import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readText, root, scratch } from './files.js';

/**
 * A folder outside the checkout with the packed package in it. Its declared dependencies, and no
 * others, are linked in, so that no registry is needed.
 */
export function folderWithPackage() {
  const folder = scratch();
  const [{ filename }] = JSON.parse(
    execFileSync('npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', folder], {
      cwd: root,
      encoding: 'utf8',
    }),
  );
  execFileSync('tar', ['xf', filename], { cwd: folder });
  const installed = join(folder, 'node_modules/rarefy');
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  renameSync(join(folder, 'package'), installed);
  const { dependencies, bin } = JSON.parse(readText(installed, 'package.json'));
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  }
  execFileSync('chmod', ['+x', join(installed, bin.rarefy)]);
  symlinkSync(join(installed, bin.rarefy), join(folder, 'node_modules/.bin/rarefy'));
  return folder;
}
