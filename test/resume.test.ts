import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { calibrate } from '../src/index.js';
import { ROOT, folderWith, thalweg } from './helpers.js';
import { observe } from './twin.js';
import { options, profile, reach } from './uncertainty-cases.js';

const observations = await observe(
  { ...reach, friction: { law: 'manning', n: '0.02 + x / 10000' } },
  { profile },
  { options, seed: 1 },
);

/** Stops after an iteration, and returns what it has. */
function interrupted(data, journal, at) {
  const controller = new AbortController();
  const onProgress = ({ iteration }) => iteration === at && controller.abort();
  return calibrate(data, { ...options, journal, signal: controller.signal, onProgress });
}

describe.each([
  ['levenberg-marquardt', { 'friction.n': {}, 'boundaries.right.depth': {} }],
  ['lbfgsb and an automatic weight', { 'friction.n': { as: 'field' } }],
])('with %s', (_, controls) => {
  const data = { ...reach, observations, controls };

  test('a fit that was stopped, with its last record cut short, resumes to the same answer', async () => {
    const journal = join(folderWith(), 'journal');
    const whole = await calibrate(data, options);
    const part = (await interrupted(data, journal, 2)).summary;
    expect(part).toMatchObject({ status: 'stopped', optimiser: { iterations: 2 } });
    expect(part.cost.final).toBeLessThan(part.cost.initial);
    truncateSync(journal, statSync(journal).size - 5);
    const resumed = await calibrate(data, { ...options, journal, resume: true });
    expect(resumed.summary.optimiser).toEqual(whole.summary.optimiser);
    expect(resumed.final).toEqual(whole.final);

    // Everything is on record now, so even a fit that may not run the model reaches the end.
    const replayed = await calibrate(data, {
      ...options,
      journal,
      resume: true,
      signal: AbortSignal.abort(),
    });
    expect(replayed.summary.optimiser).toEqual(whole.summary.optimiser);
  });
});

test('resuming is refused if the case or its data have changed, but not for more iterations', async () => {
  const folder = folderWith({ 'levels.csv': 'x,level\n100,1.1\n' });
  const levels = { quantity: 'level', time: 600, file: 'levels.csv' };
  const data = { ...reach, observations: { levels }, controls: { 'friction.n': {} } };
  const fit = (set, resume = true) =>
    calibrate(data, { ...options, data: folder, journal: join(folder, 'journal'), resume, set });
  await fit({ 'optimiser.maxIterations': 1 }, false);
  await expect(fit({ 'mesh.cells': 21 })).rejects.toThrow(/cannot resume: the case has changed/);
  expect((await fit({})).summary.status).toBe('converged');
  writeFileSync(join(folder, 'levels.csv'), 'x,level\n100,1.2\n');
  await expect(fit({})).rejects.toThrow(/levels\.csv has changed/);
});

test('the command survives Ctrl-C and kill -9', async () => {
  const data = {
    ...reach,
    mesh: { x: [0, 400], cells: 200 },
    observations,
    controls: { 'friction.n': { as: 'field', smoothness: { slope: 1e6 } } },
    optimiser: { maxIterations: 30 },
    uncertainty: false,
  };
  const folder = folderWith({ 'reach.json': JSON.stringify(data) });
  const command = ['calibrate', 'reach.json', '--backend', 'wasm', '--threads', '1', '--resume'];
  const until = async (iteration, signal) => {
    const child = spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...command], {
      cwd: folder,
    });
    child.stderr.on(
      'data',
      (text) =>
        !child.killed && `${text}`.includes(`iteration ${iteration} `) && child.kill(signal),
    );
    return once(child, 'exit');
  };
  const result = () => JSON.parse(readFileSync(join(folder, 'out/reach/result.json'), 'utf8'));
  expect(await until(1, 'SIGINT')).toEqual([3, null]);
  expect(result().optimiser.reason).toBe('it was interrupted');
  expect(existsSync(join(folder, 'out/reach/calibrated.yaml'))).toBe(true);
  expect(await until(10, 'SIGKILL')).toEqual([null, 'SIGKILL']);
  thalweg(command, folder);
  expect(result().optimiser).toEqual((await calibrate(data, options)).summary.optimiser);
});
