import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Study, balanceLaw, run } from '../../src/index.js';
import { relativeError } from '../helpers.js';
import { QUICK, meanError } from './helpers.js';

const plain = { description: '', unit: '' };

/** Linear waves, p_t + c² v_x = 0 and v_t + p_x = 0. */
const waves = {
  unknowns: { p: plain, v: plain },
  coefficients: { c: { ...plain, default: 2 } },
  flux: ({ p, v, c }, { x }) => ({ p: c.square().mul(v).mul(x), v: p.mul(x) }),
  fastest: ({ c }) => c,
  vector: ['v'],
};
const models = { waves: balanceLaw(waves) };
const seiche = {
  model: 'waves',
  mesh: { x: [0, 1], cells: 40 },
  initial: { p: 'cos(pi * x)', v: 0 },
  time: { end: 0.4 },
};

test("the manual's example recovers its drag from exact characteristics", () => {
  const printed = execFileSync(process.execPath, ['examples/burgers.js'], { encoding: 'utf8' });
  expect(relativeError(Number(printed.split(' ')[1]), 0.4)).toBeLessThan(1e-4);
  const [shown] = readFileSync('docs/balance-laws.md', 'utf8').match(/const dragged[^]*?\n}\);/);
  expect(readFileSync('examples/burgers.js', 'utf8')).toContain(shown);
});

test('a law of two unknowns has its standing wave between walls', async () => {
  const { x, p } = (await run(seiche, { ...QUICK, models })).final;
  const exact = (i) => Math.cos(Math.PI * x[i]) * Math.cos(2 * Math.PI * 0.4);
  expect(meanError(p, exact)).toBeLessThan(1e-4);
});

test('a twin of it runs, although its model cannot travel to other threads', async () => {
  const observations = { p: { quantity: 'p', at: 0.1, time: 0.3, value: 0, sigma: 1e-3 } };
  const fitted = { ...seiche, observations, controls: { c: {} } };
  const study = await Study.open(fitted, { backend: 'wasm', threads: 2, models });
  const { summary } = await study.twin({ repeats: 2 });
  expect(summary.twin.converged).toBe(2);
  expect(summary.twin.controls.c.rmse).toBeLessThan(2e-3);
});

test('a scheme that needs more of the law names one that does not', async () => {
  await expect(run({ ...seiche, scheme: 'global-flux' }, { ...QUICK, models })).rejects.toThrow(
    /global-flux needs the waves of the law; weno5 does not/,
  );
});

test.each([
  [{ fastest: undefined }, /several unknowns needs `fastest`/],
  [{ coefficients: { time: plain } }, /cannot use the name "time"/],
  [{ onBed: 'p' }, /need a coefficient called "bed"/],
])('a law with %o is refused', (change, message) => {
  expect(() => balanceLaw({ ...waves, ...change })).toThrow(message);
});
