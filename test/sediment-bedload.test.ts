import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Study, calibrate, writeResults } from '../src/index.js';
import { coupledSpeeds, roeMeans } from '../src/models/shallow-water/sediment/coupled-roe.js';
import { tensor } from '../src/tensor/tensor.js';
import { G, noise, orderOf } from './exact.js';
import { folderWith, largest, mean, relativeError } from './helpers.js';
import { triangles } from './meshes.js';
import {
  block,
  channel,
  expectClosedLedgers,
  expectExactGradient,
  options,
  records,
  simulate,
  twinError,
} from './sediment-helpers.js';
import { evenly } from './twin.js';

const short = { ...channel, mesh: { x: [0, 10], cells: 10 } };
const [DEPTH, SPEED, SHIELDS] = [1.995262, 2.50594, 1.20925];
const SCALE = Math.sqrt(1.65 * G * 1e-9);
const SIZE = 1e-3 * Math.cbrt((1.65 * G) / 1e-12);

describe('in uniform flow', () => {
  const chezy = DEPTH ** (1 / 6) / (0.02 * Math.sqrt(G));
  const smart = 4 * 2 ** 0.2 * 0.001 ** 0.6 * chezy * Math.sqrt(SHIELDS) * (SHIELDS - 0.047);
  test.each([
    [{ law: 'nielsen' }, 12 * Math.sqrt(SHIELDS) * (SHIELDS - 0.047)],
    [{ law: 'fernandez-luque' }, 5.7 * (SHIELDS - 0.037) ** 1.5],
    [{ law: 'wong-parker' }, 3.97 * (SHIELDS - 0.0495) ** 1.5],
    [{ law: 'smart', grading: 2 }, smart],
    [{ law: 'smart', grading: 2, slope: 'friction' }, smart],
    [{ law: 'van-rijn' }, (0.053 * (SHIELDS / 0.047 - 1) ** 2.1) / SIZE ** 0.3],
    [{ law: 'engelund-hansen' }, 0.05 * chezy ** 2 * SHIELDS ** 2.5],
    [{ law: 'wong-parker', slopeEffect: { along: 50 } }, 1.05 * 3.97 * (SHIELDS - 0.0495) ** 1.5],
  ])('%o carries its published load', async (bedload, einstein) => {
    const { final } = await simulate({
      ...short,
      time: { end: 0.01 },
      sediment: { diameter: '1 mm', bedload },
    });
    expect(relativeError(final.bedload[5], 2650 * einstein * SCALE)).toBeLessThan(1e-4);
  });

  test('a moving layer has the thickness of the paper, and grows over its lag length', async () => {
    const movingLayer = { erosion: 0.3, deposition: 0.03 };
    const { final } = await simulate({
      ...channel,
      mesh: { x: [0, 1], cells: 100 },
      scheme: 'muscl',
      boundaries: { ...channel.boundaries, left: { discharge: 5, bedload: 0 } },
      sediment: { diameter: '1 mm', bedload: { law: 'meyer-peter-mueller', movingLayer } },
      time: { end: 1e-6, spinUp: 3 },
    });
    expect(relativeError(final.movingLayer[95], 4.3858e-3)).toBeLessThan(1e-4);
    const exact = (x) => 2650 * 1.27531e-3 * (1 - Math.exp(-x / 0.0762));
    for (const cell of [7, 15, 30])
      expect(relativeError(final.bedload[cell], exact(final.x[cell]))).toBeLessThan(0.01);
  });

  test("grains settle at Soulsby's speed unless the case gives one", async () => {
    const settling = 1e-3 * (Math.sqrt(10.36 ** 2 + 1.049 * SIZE ** 3) - 10.36);
    const erosion = { law: 'van-rijn-pickup' };
    const pickUp = 3.3e-4 * 2650 * (SCALE / 1e-3) * SIZE ** 0.3 * (SHIELDS / 0.047 - 1) ** 1.5;
    const { final } = await simulate({
      ...short,
      sediment: { diameter: '1 mm', suspended: { erosion } },
      time: 'steady',
    });
    expect(relativeError(final.suspendedLoad[5], (DEPTH * SPEED * pickUp) / settling)).toBeLessThan(
      1e-4,
    );
  });
});

describe('the coupled Roe solver', () => {
  const values = (list) => list.map((each) => each.dataSync()[0]);
  test('finds the three wave speeds', () => {
    const speeds = values(coupledSpeeds(tensor(1), tensor(G), tensor(0.05)));
    [-2.243324, 0.052169, 4.191155].forEach((exact, i) => expect(speeds[i]).toBeCloseTo(exact, 6));
  });

  test('splits the jump in bedload exactly', () => {
    const means = (h, u) => values(Object.values(roeMeans(h.map(tensor), u.map(tensor))));
    expect(1 - means([1, 1], [2, 2])[1]).toBeCloseTo(1 / 2, 13);
    expect(1 - means([1, 1], [2, 0])[1]).toBeCloseTo(7 / 8, 13);
    const random = noise(3);
    for (let i = 0; i < 100; i++) {
      const [h, g, u] = [0, 1, 2].map((k) =>
        [0, 1].map(() => (k < 2 ? Math.exp(random() / 2 - 4 * k) : random())),
      );
      const [speed, weight] = means(h, u);
      const split =
        (g[0] + weight * (g[1] - g[0])) * (u[1] ** 3 - u[0] ** 3) + speed ** 3 * (g[1] - g[0]);
      expect(Math.abs(split - (g[1] * u[1] ** 3 - g[0] * u[0] ** 3))).toBeLessThan(1e-14);
    }
  });

  test('gives the mirror image of a mirrored flow', async () => {
    const hump = (sign) => ({
      scheme: 'aroe',
      mesh: { x: [-5, 5], cells: 50 },
      bed: `0.2 * exp(-(x - ${sign})^2)`,
      initial: { level: `${sign} * x < 0 ? 1 : 0.3` },
      sediment: { bedload: { law: 'grass', coefficient: 0.005 } },
      time: { end: 3 },
    });
    const [one, other] = [await simulate(hump(1)), await simulate(hump(-1))];
    expect(largest(one.final.bed.map((bed, i) => bed - other.final.bed[49 - i]))).toBeLessThan(
      1e-10,
    );
  });
});

test.each([
  ['aroe', 'a line', 0.9],
  ['muscl', 'a line', 1.8],
  ['muscl', 'triangles', 1.7],
])(
  '%s on %s meets the exact solution of Berthon et al. (2012) at its order',
  async (scheme, on, order) => {
    const [speed, coefficient, end] = ['(x + 1)^(1/3)', 0.005, 7];
    const exact = (x) => 1 - (x + 1) ** (2 / 3) / (2 * G) - (x + 1) ** (-1 / 3) - coefficient * end;
    const errors = [];
    for (const cells of on === 'triangles' ? [24, 48] : [50, 100, 200]) {
      const { final } = await simulate({
        scheme,
        mesh: on === 'triangles' ? triangles([4, 1], [cells, cells / 4]) : { x: [0, 4], cells },
        bed: `1 - (${speed})^2 / (2 * ${G}) - 1 / ${speed}`,
        initial: { depth: `1 / ${speed}`, discharge: 1 },
        boundaries: {
          left: { discharge: 1, bedload: coefficient * 2650 },
          right: { level: `1 - 5^(2/3) / (2 * ${G}) - ${coefficient} * t` },
        },
        sediment: { porosity: 0, bedload: { law: 'grass', coefficient } },
        time: { end },
      });
      errors.push(mean(final.bed.map((bed, i) => Math.abs(bed - exact(final.x[i])))));
    }
    expect(orderOf(errors)).toBeGreaterThan(order);
  },
);

test('a dune moves at the same speed on a grid and on triangles', async () => {
  const celerity = (3 * 0.001) / (0.6 * 10 * (1 - 1 / (G * 10)));
  for (const mesh of [
    { x: [0, 1000], y: [0, 40], cells: [100, 3] },
    triangles([1000, 40], [80, 3]),
  ]) {
    const { final } = await simulate({
      mesh,
      bed: '0.01 * exp(-((x - 400) / 60)^2)',
      initial: { level: 10, discharge: 10 },
      boundaries: { left: { discharge: 400 }, right: { level: 10 } },
      sediment: { morphologicalFactor: 200, bedload: { law: 'grass', coefficient: 0.001 } },
      time: { end: 1e5 },
    });
    const centre = mean(final.bed.map((bed, i) => bed * final.x[i])) / mean(final.bed);
    expect(relativeError(centre - 400, celerity * 1e5)).toBeLessThan(0.03);
  }
});

describe('sand on rock', () => {
  const layer = (erosion, mode) => ({ erosion, deposition: erosion / 10, mode });

  test('a block never digs into the rock, and lags less as the erosion constant grows', async () => {
    const atCapacity = await simulate(block(layer(0.3, 'capacity')));
    const gaps = [];
    for (const erosion of [0.03, 0.3, 1]) {
      const { final, summary } = await simulate(block(layer(erosion)));
      expect(Math.min(...final.bed.map((bed, i) => bed + 0.001 * final.x[i]))).toBeGreaterThan(
        -1e-15,
      );
      expectClosedLedgers(summary);
      gaps.push(mean(final.bed.map((bed, i) => Math.abs(bed - atCapacity.final.bed[i]))));
    }
    expect(gaps).toEqual(gaps.toSorted((a, b) => b - a));
  });

  test.each(['hllc', 'muscl', 'aroe'])(
    'a dam break under %s strips a thin layer smoothly, at the usual step',
    async (scheme) => {
      const water = {
        scheme,
        mesh: { x: [0, 10], cells: 100 },
        friction: { law: 'manning', n: 0.02 },
        initial: { level: 'x < 4 ? 0.5 : 0' },
        boundaries: { right: 'open' },
        time: { end: 4 },
      };
      const sediment = {
        diameter: '1 mm',
        thickness: '1 mm',
        bedload: { law: 'meyer-peter-mueller' },
      };
      const [clear, { final, summary }] = [
        await simulate(water),
        await simulate({ ...water, sediment }),
      ];
      expect(Math.min(...final.bed)).toBeGreaterThanOrEqual(-0.001 - 1e-18);
      expect(Math.min(...final.cover)).toBeLessThan(3e-4);
      const rises = final.bed.slice(1).map((bed, i) => bed - final.bed[i]);
      expect(rises.filter((rise, i) => rise * rises[i + 1] < -1e-12).length).toBeLessThan(5);
      expect(summary.steps / clear.summary.steps).toBeLessThan(1.1);
      expectClosedLedgers(summary);
    },
  );

  test('the gradient stays exact where the rock is swept bare', () =>
    expectExactGradient(
      {
        mesh: { x: [0, 10], cells: 50 },
        bed: 1,
        friction: { law: 'manning', n: 0.02 },
        initial: { level: 'x < 4 ? 1.5 : 0' },
        sediment: {
          diameter: '1 mm',
          thickness: 2e-4,
          coverWidth: 1e-6,
          bedload: { law: 'meyer-peter-mueller' },
        },
        time: { end: 6 },
        observations: { bed: records('bed', 1e-4, { x: evenly(1, 9.9, 30) }, 1) },
      },
      ['friction.n'],
    ));

  const survey = { bed: records('bed', 0.002, { x: evenly(18, 50, 33) }) };

  test('both constants return from a start ten times off', async () => {
    const observations = {
      ...survey,
      layer: records('movingLayer', 2e-4, { x: evenly(22, 42, 21) }),
    };
    const path = 'sediment.bedload.movingLayer';
    const unknowns = { [`${path}.erosion`]: [0.03, 0.3], [`${path}.deposition`]: [0.003, 0.0003] };
    const error = await twinError(
      block(layer(0.03), { time: { end: 60, spinUp: 100 } }),
      observations,
      unknowns,
    );
    expect(error).toBeLessThan(0.05);
  });

  test('at capacity on a deep bed, neither constant can be determined', async () => {
    const description = block(layer(0.3, 'capacity'), {
      scheme: 'hllc',
      time: { end: 5 },
      observations: survey,
    });
    const paths = ['erosion', 'deposition'].map((key) => `sediment.bedload.movingLayer.${key}`);
    const { summary } = await calibrate(
      { ...description, controls: Object.fromEntries(paths.map((path) => [path, {}])) },
      { ...options, set: { 'sediment.thickness': 5 } },
    );
    for (const path of paths)
      expect(summary.controls[path]).toMatchObject({
        gradient: expect.closeTo(0, 14),
        identifiable: false,
      });
  });
});

describe('slopes and bends', () => {
  test('a dry bank slumps to its angle of repose, and a cliff of rock stays', async () => {
    const bank = {
      mesh: { x: [-2, 2], cells: 40 },
      bed: 'x < 0',
      initial: { depth: 0 },
      time: { end: 500 },
    };
    const slumping = { angle: 30, width: 0 };
    const { final, summary } = await simulate({ ...bank, sediment: { slumping } });
    const exact = (x) => Math.min(Math.max(0.5 - x * Math.tan(Math.PI / 6), 0), 1);
    expect(largest(final.bed.map((bed, i) => bed - exact(final.x[i])))).toBeLessThan(2e-3);
    expectClosedLedgers(summary);
    const cliff = await simulate({ ...bank, sediment: { slumping, filledTo: 0.1 } });
    expect([cliff.final.bed[19], cliff.final.bed[20]]).toEqual([1, 0.1]);
  });

  test('the load turns down a side slope, and inward in a bend', async () => {
    const deflection = async (description, bedload) => {
      const { summary } = await simulate({
        mesh: { x: [9, 11], y: [-1, 1], cells: [9, 9] },
        friction: { law: 'manning', n: 0.02 },
        sediment: { diameter: '1 mm', bedload: { law: 'meyer-peter-mueller', ...bedload } },
        time: { end: 1e-6 },
        outputs: {
          along: {
            quantity: 'bedload',
            section: [
              [9.95, 0],
              [10.05, 0],
            ],
          },
          outward: {
            quantity: 'bedload',
            section: [
              [10, 0.05],
              [10, -0.05],
            ],
          },
        },
        ...description,
      });
      return summary.outputs.outward.value / summary.outputs.along.value;
    };
    const shields = 0.02 ** 2 / (1.65e-3 * 0.5 ** (1 / 3));
    const sloping = { bed: '0.1 * x', initial: { depth: 0.5, velocity: [0, 1] } };
    expect(await deflection(sloping, { slopeEffect: {} })).toBeCloseTo(
      -0.118 / Math.sqrt(shields),
      4,
    );
    const turning = { initial: { depth: 0.5, velocity: ['-y / 10', 'x / 10'] } };
    expect(await deflection(turning, { secondaryFlow: 7 })).toBeCloseTo((-7 * 0.5) / 10, 2);
  });
});

test('the gradient is exact with every process at once, over rock and dry ground', async () => {
  const [bedload, suspended] = ['sediment.bedload', 'sediment.suspended'];
  const description = {
    mesh: { x: [0, 6], y: [0, 2], cells: [14, 5] },
    bed: '0.5 * exp(-2 * (x - 4.1)^2 - 2 * (y - 0.7)^2) + 0.003 * x * y',
    friction: { law: 'manning', n: 0.02 },
    initial: { level: 'x < 2 ? 0.5 + 0.01 * y - 0.02 * x : -1' },
    boundaries: { right: 'open' },
    sediment: {
      diameter: '1 mm',
      thickness: 0.004,
      slumping: { angle: 20 },
      suspended: { erosion: { law: 'van-rijn-pickup' } },
      bedload: {
        law: 'nielsen',
        slopeEffect: {},
        secondaryFlow: 7,
        movingLayer: { erosion: 0.1, deposition: 0.02 },
      },
    },
    time: { end: 1.5 },
    observations: {
      bed: records('bed', 0.01, { x: evenly(1, 5, 9), y: evenly(0.4, 1.7, 9) }),
      load: {
        quantity: 'totalLoad',
        section: [
          [3, 2],
          [3, 0],
        ],
        time: 1,
        value: 1,
      },
    },
  };
  await expectExactGradient(description, [
    'sediment.diameter',
    'sediment.thickness',
    'sediment.slumping.angle',
    `${bedload}.criticalShields`,
    `${bedload}.secondaryFlow`,
    `${bedload}.slopeEffect.across`,
    `${bedload}.movingLayer.erosion`,
    `${suspended}.erosion.coefficient`,
  ]);
});

describe("a program's own laws", () => {
  const hump = {
    ...channel,
    mesh: { x: [0, 100], cells: 25 },
    bed: '-0.001 * x + 0.3 * exp(-((x - 40) / 10)^2)',
    time: { end: 30 },
    observations: { bed: records('bed', 0.01, { x: evenly(20, 60, 9) }) },
  };

  test('give the cost and the gradient of the built-in laws that they restate', async () => {
    const gradientOf = async (friction, bedload, paths) => {
      const controls = Object.fromEntries(paths.map((path) => [path, {}]));
      const study = await Study.open(
        { ...hump, friction, sediment: { diameter: '1 mm', bedload }, controls },
        options,
      );
      const { cost, gradient } = await study.gradient();
      return [cost, ...paths.map((path) => gradient[path][0])];
    };
    const builtIn = await gradientOf(channel.friction, { law: 'meyer-peter-mueller' }, [
      'friction.n',
      'sediment.bedload.coefficient',
    ]);
    const own = await gradientOf(
      {
        law: 'custom',
        constants: { n: 0.02 },
        formula: ({ depth, gravity }, { n }) =>
          n
            .square()
            .mul(gravity)
            .div(depth.pow(1 / 3)),
      },
      {
        law: 'custom',
        constants: { a: 8 },
        formula: ({ shields, scale }, { a }) => shields.sub(0.047).pow(1.5).mul(scale).mul(a),
      },
      ['friction.constants.n', 'sediment.bedload.constants.a'],
    );
    own.forEach((value, i) => expect(relativeError(value, builtIn[i])).toBeLessThan(1e-9));
  });

  test('may depend on the speed', async () => {
    const friction = { law: 'custom', formula: ({ speed }) => speed.pow(-0.5).mul(0.005) };
    const { final } = await simulate({
      ...short,
      friction,
      boundaries: { left: { discharge: 5 }, right: { normalDepth: { slope: 0.001 } } },
      time: 'steady',
    });
    expect(relativeError(0.005 * final.u[5] ** 1.5, G * final.depth[5] * 0.001)).toBeLessThan(1e-3);
  });

  test('are left out of the calibrated case, which keeps their constants', async () => {
    const friction = { law: 'custom', constants: { drag: 0.003 }, formula: (_, { drag }) => drag };
    const observations = { u: records('u', 0.01, { x: [5], time: [1] }, 2.5) };
    const controls = { 'friction.constants.drag': {} };
    const folder = folderWith();
    await writeResults(
      await calibrate({ ...short, friction, observations, controls }, options),
      folder,
    );
    const written = readFileSync(join(folder, 'calibrated.yaml'), 'utf8');
    expect(written).toMatch(/drag: 0\.00/);
    expect(written).not.toMatch(/formula/);
  });

  test('must be functions that return tensors', async () => {
    const withFormula = (formula) => simulate({ ...short, friction: { law: 'custom', formula } });
    await expect(withFormula('depth * 2')).rejects.toThrow(/only a program can give one/);
    await expect(withFormula(() => 0.01)).rejects.toThrow(/must return a tensor/);
  });
});
