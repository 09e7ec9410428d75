import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadBackend } from '../dist/backends/index.js';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const FOLDER = mkdtempSync(join(tmpdir(), 'thalweg-bench-'));
process.on('exit', () => rmSync(FOLDER, { recursive: true, force: true }));

export const hasCompiler = (await loadBackend('auto', { cells: 1 })).name === 'native';
export const BACKENDS = hasCompiler ? ['wasm', 'native'] : ['wasm'];

const json = (file, args, env) =>
  JSON.parse(execFileSync(file, args, { encoding: 'utf8', env: { ...process.env, ...env } }));

export const fastest = (results) => results.reduce((a, b) => (b.rate > a.rate ? b : a));

/** Runs a command in fresh processes. `rate` is in million cell-steps a second of `seconds.solve`. */
export function measure(job, { repeats = 1, env } = {}) {
  const once = () => {
    const result = json(process.execPath, [pathOf('measure.js'), JSON.stringify(job)], env);
    return { ...result, rate: (result.cells * result.steps) / result.seconds.solve / 1e6 };
  };
  return fastest(Array.from({ length: repeats }, once));
}

let program;

/** The plain C solver; undefined without a compiler. */
export function baseline({ side, steps }) {
  if (!hasCompiler) return undefined;
  if (!program) {
    program = join(FOLDER, 'baseline');
    const [compiler] = (process.env.CC || 'cc').trim().split(/\s+/);
    execFileSync(compiler, ['-O3', '-o', program, pathOf('baseline.c'), '-lm']);
  }
  const result = json(program, [`${side}`, `${steps}`]);
  return { ...result, rate: result.mcellStepsPerSecond };
}

export const figure = (value) => (Number.isFinite(value) ? `${Number(value.toPrecision(3))}` : '-');

/** Prints the head of a Markdown table, and returns a function that prints a row. */
export function table(title, ...columns) {
  const row = (...cells) =>
    console.log(
      `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`,
    );
  console.log(`\n${title}\n`);
  row(...columns);
  row(...columns.map(() => '---'));
  return row;
}
