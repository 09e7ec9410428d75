import { describe, expect, test } from 'vitest';
import { island, line, patchwork, plane, shoal } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';
import { G, orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { atFroude, eddyErrors } from './all-froude-helpers.js';
import { CASES } from './all-froude.cases.js';
import { dischargeOf, fit, macDonaldError, meanError, periodicAt, simulate } from './helpers.js';

const scheme = 'all-froude';

const smoothFlow = (froude, cells, cfl) =>
  simulate(caseFile('all-froude-smooth'), {
    ...atFroude(froude),
    'mesh.cells': cells,
    'initial.level': `10 + ${froude}^2 * exp(sin(2 * pi * x))`,
    'initial.discharge': `1 + ${froude}^2 * sin(2 * pi * x)`,
    'time.cfl': cfl,
  });

describe('against Huang, Xing and Xiong (2022)', () => {
  test.each([
    [1, 4.05e-7],
    [1e-2, 1.06e-6],
  ])('a smooth flow at Froude %f has their error and order', async (froude, published) => {
    const found = [];
    for (const cells of [160, 320, 640]) {
      const { final, summary } = await smoothFlow(froude, cells, 0.2 * (2 / cells) ** (2 / 3));
      const { imbalance, initial } = summary.ledger.water;
      expect(Math.abs(imbalance / initial)).toBeLessThan(1e-13);
      found.push(dischargeOf(final));
    }
    const errors = [0, 1].map((k) =>
      meanError(found[k], (i) => periodicAt(found[k + 1], (i + 0.5) / found[k].length)),
    );
    expect(relativeError(errors[1], published)).toBeLessThan(0.25);
    expect(orderOf(errors)).toBeGreaterThan(4.3);
  });

  test.each([
    [1, 3.74e-3],
    [1e-2, 1.46e-3],
    [1e-4, 1.33e-3],
  ])('eddies at Froude %f have their error on a coarse mesh', async (froude, published) => {
    const [error] = await eddyErrors(froude, [16, 32]);
    expect(error).toBeLessThan(3 * published);
  });

  test('waves a hundred times faster take no more steps', async () => {
    const [slow, slower] = [await smoothFlow(1e-2, 640, 0.2), await smoothFlow(1e-4, 640, 0.2)];
    expect(relativeError(slower.summary.steps, slow.summary.steps)).toBeLessThan(0.01);
    expect(largest(dischargeOf(slower.final).map((q) => q - 1))).toBeLessThan(1e-4);
  });

  test('a lake over a step stays at rest', async () => {
    const { final } = await simulate({
      scheme,
      mesh: { x: [0, 10], cells: 200 },
      bed: 'x > 4 && x < 8 ? 4 : 0',
      initial: { level: 10 },
      boundaries: { left: 'periodic', right: 'periodic' },
      time: { end: 10 },
    });
    const drift = largest([...final.level.map((level) => level - 10), ...dischargeOf(final)]);
    expect(drift).toBeLessThan(1e-11);
  });
});

test('a ripple on a rough lake dies away in 2D, with every kind of side', async () => {
  const lake = (ripple) =>
    simulate({
      scheme,
      mesh: { x: [0, 1], y: [0, 1], cells: [14, 11] },
      bed: '0.5 + 0.45 * sin(9 * x + 4 * y) * cos(11 * y - 3 * x)',
      initial: { level: `1 + ${ripple} * sin(5 * x + 3 * y)` },
      boundaries: { top: { level: 1 }, right: { discharge: 0 } },
      time: { end: 30 },
    });
  const [still, stirred] = [(await lake(0)).final, (await lake(1e-6)).final];
  expect(largest([...still.u, ...still.v])).toBeLessThan(1e-12);
  expect(largest(stirred.level.map((level) => level - 1))).toBeLessThan(1e-7);
});

/** The linear tide of `all-froude-tide`: the imaginary part of a cos(k (L - x)) / cos(k L) e^(iωt). */
function tide(x, time) {
  const [frequency, rate, length] = [(2 * Math.PI) / 43200, 2e-4, 60000];
  const size = Math.sqrt((frequency * Math.hypot(frequency, rate)) / (G * 10));
  const angle = -Math.atan2(rate, frequency) / 2;
  const [here, mouth] = [length - x, length].map((distance) => {
    const [a, b] = [Math.cos(angle), Math.sin(angle)].map((part) => part * size * distance);
    const [real, imaginary] = [Math.cos(a) * Math.cosh(b), -Math.sin(a) * Math.sinh(b)];
    return { size: Math.hypot(real, imaginary), angle: Math.atan2(imaginary, real) };
  });
  return 0.01 * (here.size / mouth.size) * Math.sin(frequency * time + here.angle - mouth.angle);
}

test('a tide follows linear theory in steps that gravity waves do not limit', async () => {
  const { final, summary } = await simulate(caseFile('all-froude-tide'));
  const error = largest(final.level.map((level, i) => level - tide(final.x[i], 345600)));
  expect(error).toBeLessThan(2e-5);
  expect((Math.sqrt(G * 10) * 345600) / summary.steps / 500).toBeGreaterThan(8);
});

test('the rate of friction is recovered from that theory', async () => {
  const time = evenly(302400, 345600, 13);
  const data = { time, value: time.map((each) => tide(50000, each)) };
  const { summary } = await fit(caseFile('all-froude-tide'), {
    'friction.rate': 4e-4,
    observations: { head: { quantity: 'level', at: 50000, data, sigma: 1e-4 } },
    controls: { 'friction.rate': {} },
  });
  expect(relativeError(summary.controls['friction.rate'].value, 2e-4)).toBeLessThan(2e-3);
});

test("n is recovered from MacDonald's exact profile", async () => {
  expect(await macDonaldError(scheme, 100)).toBeLessThan(1e-3);
});

test.each([
  ['a dam', { initial: { depth: 'x < 50 ? 2 : 1' } }, [22, 36], 1.45384],
  ['a raised level', { boundaries: { left: { level: 1.3 } } }, [0, 10], 1.3],
  ['a sudden inflow', { boundaries: { right: { discharge: 1 } } }, [42, 50], 1.26648],
])('the step shortens for the bore of %s', async (_, cause, [from, to], exact) => {
  const pool = { scheme, mesh: { x: [0, 100], cells: 50 }, initial: { depth: 1 } };
  const { depth } = (await simulate({ ...pool, ...cause, time: { end: 7 } })).final;
  expect(largest(depth.slice(from, to).map((h) => h - exact))).toBeLessThan(0.05 * (exact - 1));
});

test('uniform flow down a wide channel stays so, and rain is accounted for', async () => {
  const discharge = Math.sqrt(0.001) / 0.03;
  const channel = {
    scheme,
    mesh: { x: [0, 120], y: [0, 500], cells: [6, 20] },
    bed: '1000 - 0.001 * y',
    friction: { law: 'manning', n: 0.03 },
    initial: { depth: 1, discharge: [0, discharge] },
    boundaries: { bottom: { discharge: 120 * discharge }, top: { depth: 1 } },
    time: { end: 600 },
  };
  expect(largest((await simulate(channel)).final.depth.map((h) => h - 1))).toBeLessThan(1e-9);
  const { water } = (await simulate({ ...channel, rain: 1e-5 })).summary.ledger;
  expect(relativeError(water.gains.rain, 1e-5 * 120 * 500 * 600)).toBeLessThan(1e-12);
  expect(relativeError(water.gains['boundaries.bottom'], 120 * discharge * 600)).toBeLessThan(
    1e-12,
  );
  expect(Math.abs(water.imbalance / water.initial)).toBeLessThan(1e-13);
});

// The plane is large enough for multigrid. The tangent solves with the matrix, the adjoint with its transpose.
test.each([
  ['1D', line],
  ['2D', { ...plane, cells: [14, 8] }],
])('the gradient is exact in %s', async (_, mesh) => {
  const controls = { 'friction.n': { as: 'field' }, bed: { as: 'field' } };
  await expectExactGradient({ ...shoal(scheme, mesh), controls }, 1e-5);
});

const withSide = (right) => ({ ...shoal(scheme, line), boundaries: { right } });

test.each([
  ['a dry bed', island(scheme, line), /starts dry at x = .*handle dry beds/],
  ['triangles', shoal(scheme, patchwork), /needs a regular grid.*muscl and hllc/],
  ['an open side', withSide('open'), /alone on the right side; weno5 and muscl/],
  ['a rating curve', withSide({ rating: { coefficient: 1, datum: 1000 } }), /alone on the right/],
  [
    'a bed that runs dry',
    {
      scheme,
      mesh: { x: [0, 10], cells: 50 },
      bed: '0.1 * x',
      initial: { depth: 0.1 },
      time: { end: 20 },
    },
    /all-froude needs a wet bed, which may have run dry there/,
  ],
])('%s is refused', async (_, description, message) => {
  await expect(simulate(description).then(() => 'ran')).rejects.toThrow(message);
});

// The slow suite compares the tangent too.
compareBackends(CASES, /^$/);
