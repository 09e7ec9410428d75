import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT, folderWith } from '../helpers.js';

const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8' });

function packed() {
  const folder = folderWith();
  npm(ROOT, 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

test.each([
  ['npm pack', packed],
  ['a git URL', () => `git+${pathToFileURL(ROOT)}`],
])('installed from %s, the command calibrates the trench', (_, source) => {
  const project = folderWith({ 'package.json': '{ "private": true }' });
  npm(project, 'install', source());
  npm(project, 'exec', '--', 'thalweg', 'init', 'trench', 'mine');
  const result = JSON.parse(
    npm(project, 'exec', '--', 'thalweg', 'calibrate', 'mine/case.yaml', '--json'),
  );
  expect(result.observations.survey.rmse).toBeLessThan(0.003);
});
