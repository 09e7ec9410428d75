import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT, folderWith, thalweg } from './helpers.js';

const CASE = `version: 1
mesh: { x: [0, 10], cells: 40 }
friction: { law: manning, n: 0.02 } # a first guess
initial: { level: "x < 5 ? 0.3 : 0.1" }
time: { end: 3 }
observations:
  =gauge: { quantity: depth, at: 7, file: gauge.csv, sigma: 1 cm }
outputs:
  end: { quantity: level, at: 9 }
controls:
  friction.n: { bounds: [0.005, 0.2] }
`;
const GAUGE = 'time,depth\n1,0.13\n2,0.18\n3,0.18\n';
const project = (changes = {}) =>
  folderWith({ 'flume.yaml': CASE, 'gauge.csv': GAUGE, ...changes });
const read = (...path) => readFileSync(join(...path), 'utf8');
const command = (name, folder, ...flags) =>
  thalweg([name, 'flume.yaml', '--backend', 'wasm', ...flags], folder);

test('run writes its results, and --json prints result.json alone', () => {
  const folder = project();
  const { status, stdout } = command(
    'run',
    folder,
    '--json',
    '--set',
    'mesh.cells=20',
    '--memory',
    '10MB',
    '--threads',
    '1',
  );
  expect(status).toBe(0);
  expect(stdout).toBe(read(folder, 'out/flume/result.json'));
  expect(JSON.parse(stdout)).toMatchObject({
    format: 1,
    backend: 'wasm',
    precision: 'f64',
    threads: 1,
    cells: 20,
    observations: { '=gauge': { count: 3 } },
  });
  expect(read(folder, 'out/flume/final.csv').split('\n')).toHaveLength(22);
  expect(read(folder, 'out/flume/final.csv')).toMatch(/^x,bed,depth,level,u\n0.25,0,0\.\d{12}/);
  expect(read(folder, 'out/flume/fit.csv')).toMatch(/\n'=gauge,depth,1,7,0.13,/);
});

test('calibrate finds files through --data, and leaves a case that runs as it is', () => {
  const folder = folderWith({ 'flume.yaml': CASE, 'shelf/gauge.csv': GAUGE });
  const fitted = command(
    'calibrate',
    folder,
    '--data',
    'shelf',
    '--out',
    'deep/fit',
    '--set',
    'time.end=3.5 s',
  );
  expect(fitted.status).toBe(0);
  expect(fitted.stdout).toMatch(/^Converged[^]*friction\.n +0\.\d+/);
  expect(fitted.stderr).toMatch(/iteration 1 +cost/);
  expect(read(folder, 'deep/fit/calibrated.yaml')).toContain('# a first guess');
  const again = thalweg(
    ['run', join(folder, 'deep/fit/calibrated.yaml'), '--json', '--backend', 'wasm'],
    folderWith(),
  );
  expect(JSON.parse(again.stdout).cost.final).toBe(
    JSON.parse(read(folder, 'deep/fit/result.json')).cost.final,
  );
});

test('sensitivity takes an output, and writes maps', () => {
  const folder = project();
  const { stdout } = command('sensitivity', folder, '--json', '--output', 'end', '--maps');
  const { cost, outputs, controls } = JSON.parse(stdout);
  expect(cost.final).toBe(outputs.end.value);
  const rows = read(folder, 'out/flume/sensitivity.csv').trim().split('\n');
  expect(rows[0]).toBe('x,area,bed,friction.n');
  const total = rows.slice(1).reduce((sum, row) => sum + row.split(',')[1] * row.split(',')[3], 0);
  expect(total).toBeCloseTo(controls['friction.n'].gradient, 12);
});

test('snapshots are written at their times', () => {
  const folder = project();
  expect(
    command('run', folder, '--set', 'snapshots={every: 1.5}', '--set', 'time.step=0.05').status,
  ).toBe(0);
  const names = readdirSync(join(folder, 'out/flume'), { recursive: true });
  expect(names).toEqual(expect.arrayContaining(['fields.pvd', 'fields.nc']));
  expect(read(folder, 'out/flume/fields.pvd').match(/timestep="[\d.]+"/g)).toEqual(
    [0, 1.5, 3].map((time) => `timestep="${time}"`),
  );
});

test('check tests the gradient', () => {
  const { status, stdout } = command('check', project(), '--set', 'controls.bed={as: field}');
  expect(status).toBe(0);
  expect(stdout).toMatch(/agrees with finite differences[^]*boundaries: left, right/);
});

test('stopping before convergence gives status 3, and still writes results', () => {
  const folder = project();
  expect(command('calibrate', folder, '--set', 'optimiser.maxIterations=1').status).toBe(3);
  expect(JSON.parse(read(folder, 'out/flume/result.json')).status).toBe('stopped');
  expect(existsSync(join(folder, 'out/flume/calibrated.yaml'))).toBe(true);
});

test('a failed computation gives status 1, and leaves earlier results', () => {
  const folder = project({ 'out/flume/result.json': 'earlier' });
  const { status, stderr } = command('run', folder, '--set', 'time={end: 300, step: 1}');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: .*time\.step.*\n$/);
  expect(read(folder, 'out/flume/result.json')).toBe('earlier');
});

test.each([
  [
    { 'flume.yaml': CASE.replace('friction: {', 'fricton: {') },
    [],
    /^error: flume.yaml:3: .*nearest known key is "friction"\n$/,
  ],
  [{ 'gauge.csv': 'time,depth\n1,0.1\n2,deep\n3,0.1\n' }, [], /^error: gauge.csv:3: .*"deep"/],
  [{}, ['--backend', 'abacus'], /no back end "abacus"/],
  [{}, ['--memory', 'lots'], /Expected a size/],
  [{}, ['--out', 'gauge.csv/results'], /cannot make the folder/],
])('bad input gives status 2 and one clear line', (files, flags, message) => {
  const { status, stderr, stdout } = command('run', project(files), ...flags);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
});

test('init copies an example, and overwrites nothing', () => {
  const folder = folderWith();
  expect(thalweg(['init', 'trench', 'mine'], folder).status).toBe(0);
  expect(readdirSync(join(folder, 'mine'))).toEqual(readdirSync(join(ROOT, 'calibration/trench')));
  expect(thalweg(['init', 'trench', 'mine'], folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already exists'),
  });
  expect(thalweg(['init', '../src', 'other'], folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('choose from'),
  });
});

test('memory stays flat over fifty gradients', () => {
  const script = `
    const { Study } = await import(${JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')))});
    const study = await Study.open('flume.yaml', { backend: 'wasm', set: { 'mesh.cells': 400, 'controls.bed': { as: 'field' } } });
    const sizes = [];
    for (let i = 0; i < 50; i++) {
      await study.gradient({ 'friction.n': 0.02 + i * 1e-5 });
      gc();
      sizes.push(process.memoryUsage().heapUsed + process.memoryUsage().external);
    }
    console.log(sizes[49] - sizes[9]);`;
  const { stdout } = spawnSync(
    process.execPath,
    ['--expose-gc', '--input-type=module', '-e', script],
    { cwd: project(), encoding: 'utf8' },
  );
  // One gradient's checkpoints take 4 MB.
  expect(parseFloat(stdout)).toBeLessThan(1e6);
});
