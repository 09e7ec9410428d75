import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Public data that the project may not carry. Tests that need them skip where they are absent. */
export const DATA = process.env.THALWEG_DATA ?? join(ROOT, '../shared/data');
export const hasData = existsSync(DATA);
if (!hasData)
  console.warn(`Tests on published data are skipped: ${DATA} is absent. Set THALWEG_DATA.`);

/** A folder with these files in it, removed when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs the built command. */
export function thalweg(args, cwd) {
  return spawnSync(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], {
    cwd,
    encoding: 'utf8',
  });
}

export const largest = (values) =>
  Array.from(values).reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const mean = (values) =>
  Array.from(values).reduce((total, value) => total + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean(Array.from(values, (value) => value * value)));
export const relativeError = (value, exact) => Math.abs(value / exact - 1);

export const caseFile = (name) => join(ROOT, 'cases', name, 'case.yaml');
export const studyFile = (name) => join(ROOT, 'calibration', name, 'case.yaml');
