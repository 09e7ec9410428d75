import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { loadBackend } from '../src/backends/index.js';
import { Study } from '../src/index.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { ROOT, folderWith, largest } from './helpers.js';
import { basin, hasNative, randomGraph, runFused } from './kernels-helpers.js';

afterEach(() => vi.unstubAllEnvs());

const CASE = `
mesh: { x: [0, 10], cells: 20 }
initial: { depth: "x < 5 ? 2 : 1" }
time: { end: 1 }
observations: { gauge: { quantity: depth, at: 5, time: 1, value: 1 } }
`;

/** Runs the command in a process of its own, since a process never loads a library twice. */
function runWith(env, ...args) {
  const cwd = folderWith({ 'case.yaml': CASE });
  const command = [join(ROOT, 'dist/cli/main.js'), 'run', 'case.yaml', '--json', ...args];
  return new Promise((resolve) =>
    execFile(
      process.execPath,
      command,
      { cwd, env: { ...process.env, ...env } },
      (error, stdout, stderr) =>
        resolve({ exit: error?.code ?? 0, stderr, ...(stdout && JSON.parse(stdout)) }),
    ),
  );
}

const librariesIn = (folder) => fs.readdirSync(folder).filter((name) => name.endsWith('.so'));

describe.skipIf(process.platform === 'win32')('without a working compiler', () => {
  test.each([
    ['none is found', { PATH: '', CC: '' }, /no C compiler was found/],
    ['CC names none', { CC: 'no-such-compiler' }, /"no-such-compiler" that CC names/],
    ['it fails', { CC: 'false' }, /false failed/],
  ])('%s: auto takes wasm quietly, and native says why', async (_, env, reason) => {
    const [auto, native] = await Promise.all([runWith(env), runWith(env, '--backend', 'native')]);
    expect(auto).toMatchObject({ exit: 0, backend: 'wasm', warnings: [] });
    expect(native.exit).toBe(2);
    expect(native.stderr).toMatch(reason);
    expect(native.stderr).not.toMatch(/^\s+at /m);
  });
});

test('wasm keeps its binary for the next run, and replaces a damaged one', async () => {
  const cache = join(folderWith(), 'cache');
  const again = () => runWith({ THALWEG_CACHE: cache }, '--backend', 'wasm');
  const { cost } = await again();
  const [entry, ...others] = fs.readdirSync(cache).map((name) => join(cache, name));
  const [{ ino }, content] = [fs.statSync(entry), fs.readFileSync(entry)];
  expect(others).toEqual([]);
  expect(await again()).toMatchObject({ exit: 0, cost });
  expect(fs.statSync(entry).ino).toBe(ino);
  fs.truncateSync(entry, 500);
  expect(await again()).toMatchObject({ exit: 0, cost });
  expect(fs.readFileSync(entry)).toEqual(content);
});

describe.runIf(hasNative && process.platform !== 'win32')('native', () => {
  test('agrees with wasm to round-off', async () => {
    const [wasm, native] = await Promise.all(
      ['wasm', 'native'].map(async (backend) =>
        (await Study.open(basin(131, 97, 2), { backend, threads: 1 })).gradient(),
      ),
    );
    const [exact, found] = [wasm, native].map(({ gradient }) => gradient['friction.n']);
    expect(native.cost / wasm.cost).toBeCloseTo(1, 12);
    expect(largest(found.map((slope, i) => slope - exact[i]))).toBeLessThan(1e-10 * largest(exact));
  });

  test.runIf(process.arch === 'x64').each(['-mno-avx512f', '-mno-avx'])(
    'is right with the narrower vectors of %s',
    async (option) => {
      vi.stubEnv('CC', `${process.env.CC || 'cc'} ${option}`);
      const steps = ['far', 'third', 'edge', 'max', 'where', 'log', 'series', 'extremes', 'gather'];
      const { inputs, values, outputs } = randomGraph(
        2501,
        5,
        steps.map((name) => [name, 0, 1]),
      );
      const expected = await evaluate(
        outputs,
        inputs.map((node, i) => [node, values[i]]),
      );
      const found = await runFused(
        await loadBackend('native', { cells: 1 }),
        inputs,
        outputs,
        values,
      );
      expected.forEach((exact, i) =>
        expect(largest(exact.map((value, k) => value - found[i][k]))).toBeLessThan(1e-10),
      );
    },
  );

  test('two processes fill the cache at once; it serves other meshes, and heals', async () => {
    const cache = join(folderWith(), "a cache's $HOME; folder");
    const env = { THALWEG_CACHE: cache };
    const [first, second] = await Promise.all([runWith(env), runWith(env)]);
    expect(first).toMatchObject({ exit: 0, backend: 'native' });
    expect(second).toMatchObject({ exit: 0, backend: 'native', cost: first.cost });
    expect(fs.readdirSync(cache)).toHaveLength(2);

    const library = join(cache, librariesIn(cache)[0]);
    const { ino, size } = fs.statSync(library);
    const other = await runWith(env, '--set', 'mesh.cells=33', '--set', 'time.end=2');
    expect(other).toMatchObject({ backend: 'native', cells: 33 });
    expect(fs.readdirSync(cache)).toHaveLength(2);
    expect(fs.statSync(library).ino).toBe(ino);

    fs.truncateSync(library, 5000);
    expect(await runWith(env)).toMatchObject({ exit: 0, backend: 'native', cost: first.cost });
    expect(fs.statSync(library).size).toBe(size);
  });

  test('a cache that cannot be written or trusted is left alone', async () => {
    const [folder, temporary] = [folderWith({ file: '' }), folderWith()];
    const [open, foreign] = ['open', 'foreign'].map((name) => join(folder, name));
    for (const path of [open, foreign]) fs.mkdirSync(path);
    fs.chmodSync(open, 0o777);
    const canGiveAway = process.getuid() === 0;
    if (canGiveAway) fs.chownSync(foreign, 12345, 12345);
    for (const cache of [join(folder, 'file', 'below'), open, ...(canGiveAway ? [foreign] : [])]) {
      const result = await runWith({ THALWEG_CACHE: cache, TMPDIR: temporary });
      expect(result).toMatchObject({ exit: 0, backend: 'native' });
    }
    expect([open, foreign, temporary].flatMap((path) => fs.readdirSync(path))).toEqual([]);
  });
});
