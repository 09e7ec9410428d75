import { describe, expect, test } from 'vitest';
import { Study } from '../src/index.js';
import { orderOf } from './exact.js';
import { along, expectExactGradient, mapValues } from './gradient-helpers.js';
import { largest, relativeError } from './helpers.js';
import { SCHEMES, triangles } from './meshes.js';
import { evenly } from './twin.js';

const gauge = (quantity, at, times, value) => ({
  quantity,
  at,
  data: { time: times, value: times.map(() => value) },
  sigma: 0.1,
});

const smooth = {
  mesh: { x: [0, 100], cells: 61 },
  bed: '0.2 * exp(-((x - 47) / 15)^2)',
  friction: { law: 'manning', n: 0.03 },
  initial: { level: '1.5 + 0.05 * exp(-((x - 30) / 10)^2)', discharge: 1 },
  boundaries: { left: { discharge: '1 + 0.2 * sin(t / 5)' }, right: { level: 1.5 } },
  time: { end: 20 },
  observations: {
    a: gauge('level', 41, evenly(1, 20, 9), 1.4),
    b: gauge('u', 77, evenly(0, 19, 7), 0.5),
  },
  controls: {
    'friction.n': {},
    'boundaries.left.discharge': { as: 'series', spacing: 5 },
    'initial.level': { as: 'field' },
    bed: { as: 'field', spacing: 10 },
  },
};

const shoreline = {
  mesh: { x: [0, 20], cells: 81 },
  bed: '0.06 * x + 0.05 * sin(x)',
  friction: { law: 'manning', n: 0.02 },
  initial: { level: 'x < 5 ? 0.9 + 0.003 * x : 0.45' },
  time: { end: 12 },
  observations: {
    beach: gauge('depth', 11.3, evenly(1, 12, 23), 0.1),
    foot: gauge('discharge', 6.1, evenly(1, 12, 9), 0),
  },
  controls: { 'friction.n': {}, bed: { as: 'field' }, gravity: {} },
};

const island = {
  bed: '0.6 * exp(-((x - 5.2)^2 + (y - 2.9)^2) / 3) + 0.011 * x + 0.007 * y',
  friction: { law: 'manning', n: 0.03 },
  initial: { level: '0.4 + 0.2 * exp(-((x - 1) / 1.5)^2) + 0.002 * y' },
  boundaries: { left: { discharge: 0.8 }, right: { level: 0.38 } },
  time: { end: 4 },
  observations: {
    shore: gauge('depth', [4.1, 2.6], evenly(0.5, 4, 8), 0.1),
    lee: gauge('v', [7, 4], evenly(1, 4, 4), 0.1),
  },
  controls: {
    'friction.n': { as: 'field', spacing: 3 },
    bed: { as: 'field' },
    'boundaries.left.discharge': {},
    'boundaries.right.level': {},
  },
};

describe.each(['hllc', 'muscl', 'aroe', 'hlls'])('Taylor test of %s on a smooth flow', (scheme) => {
  test.each([[{ end: 20 }], [{ end: 20, step: 0.125 }]])(
    'is of order 2 with time %j',
    async (time) => {
      const { cost, slope, costAt } = await along({ ...smooth, scheme, time });
      const remainders = [];
      for (const step of [8e-3, 4e-3, 2e-3, 1e-3])
        remainders.push(Math.abs((await costAt(step)) - cost - step * slope));
      expect(orderOf(remainders)).toBeCloseTo(2, 1);
    },
  );
});

describe('adjoint, tangent and central differences agree', () => {
  test.each(SCHEMES)('with a moving shoreline under %j', (scheme) =>
    expectExactGradient({ ...shoreline, scheme }),
  );

  test.each(['hllc', 'muscl', 'aroe'])('around an island on a grid under %s', (scheme) =>
    expectExactGradient({ ...island, scheme, mesh: { x: [0, 10], y: [0, 6], cells: [15, 11] } }),
  );

  test.each(['hllc', 'muscl', 'hlls'])(
    'around an island on triangles and quadrilaterals under %s',
    (scheme) =>
      expectExactGradient({
        ...island,
        scheme,
        mesh: triangles([10, 6], [11, 7], { mixed: true }),
      }),
  );

  test.each([
    [{ law: 'chezy', c: 40 }, ['c']],
    [{ law: 'darcy', f: 0.05 }, ['f']],
    [{ law: 'linear', rate: 0.1 }, ['rate']],
    [{ law: 'nikuradse', ks: 0.02 }, ['ks']],
    [{ law: 'manning', n: 0.02, depthExponent: -0.2 }, ['n', 'depthExponent']],
  ])('for friction %j', (friction, names) =>
    expectExactGradient({
      ...shoreline,
      friction,
      controls: Object.fromEntries(names.map((name) => [`friction.${name}`, {}])),
    }),
  );

  test.each([
    [{ depth: 1.4 }, 'depth'],
    [{ level: 1.45, nonReflecting: true, discharge: -1 }, 'level'],
    [{ normalDepth: { slope: 3e-4 } }, 'normalDepth.slope'],
    [{ rating: { coefficient: 0.6, datum: 0.1 } }, 'rating.exponent'],
    [{ discharge: -0.9 }, 'discharge'],
  ])('for an outlet %j', (right, name) =>
    expectExactGradient({
      ...smooth,
      boundaries: { ...smooth.boundaries, right },
      controls: { 'friction.n': {}, [`boundaries.right.${name}`]: {} },
    }),
  );

  test('for rain, infiltration, a source and viscosity', () =>
    expectExactGradient({
      ...shoreline,
      rain: 5e-4,
      infiltration: { rate: 3e-4, suction: 0.01 },
      sources: { pipe: { discharge: 0.01, over: 'x > 13 && x < 15' } },
      viscosity: 0.05,
      controls: {
        rain: {},
        'infiltration.rate': {},
        'infiltration.suction': {},
        'sources.pipe.discharge': {},
        viscosity: {},
      },
    }));

  test('for the discharge and the level through a section', () => {
    const section = [
      [7, 7],
      [7.4, 3],
      [7.1, -1],
    ];
    const data = { time: [0.5, 2, 4], value: [0.5, 0.5, 0.5] };
    const observations = {
      flow: { quantity: 'discharge', section, data },
      level: { quantity: 'level', section, data, sigma: 0.1 },
    };
    return expectExactGradient({ ...island, mesh: triangles([10, 6], [11, 7]), observations });
  });

  test('for peaks, arrival times and time averages', () =>
    expectExactGradient({
      ...shoreline,
      time: { end: 12, averageFrom: 5 },
      observations: {
        marks: {
          quantity: 'level',
          statistic: 'peak',
          data: { x: [8, 10, 12], value: [0.8, 0.8, 0.8] },
          sigma: 0.1,
        },
        front: { quantity: 'depth', statistic: 'arrival', threshold: 0.03, at: 11.3, value: 2 },
        mean: { quantity: 'depth', at: 9, value: 0.3, sigma: 0.1 },
      },
    }));

  const sediment = {
    diameter: '0.3 mm',
    morphologicalFactor: 20,
    suspended: {
      settlingVelocity: 0.03,
      depositionFactor: 3,
      erosion: { law: 'van-rijn', referenceHeight: 0.05 },
    },
  };
  test.each([
    [{ law: 'meyer-peter-mueller' }, 5],
    [{ law: 'grass', coefficient: 0.002, exponent: 2.8 }, undefined],
  ])('over a mobile bed with %j and a spin-up of %s', (bedload, spinUp) => {
    const paths = [
      'bedload.coefficient',
      'suspended.erosion.coefficient',
      'suspended.settlingVelocity',
      'porosity',
      'diameter',
      'morphologicalFactor',
    ];
    return expectExactGradient(
      {
        ...smooth,
        sediment: { ...sediment, bedload },
        time: { end: 400, spinUp },
        observations: {
          bed: { ...gauge('bed', 52, evenly(100, 400, 4), 0.1), sigma: 0.001 },
          load: gauge('concentration', 70, [150, 390], 0.2),
        },
        controls: {
          'friction.n': {},
          bed: { as: 'field', spacing: 10 },
          ...Object.fromEntries(paths.map((path) => [`sediment.${path}`, {}])),
        },
      },
      1e-6,
    );
  });

  test.each(['morphologicalFactor', 'diameter'])('with a fixed step, for the %s', (path) =>
    expectExactGradient(
      {
        ...smooth,
        sediment,
        time: { end: 400, step: 0.11 },
        observations: { load: gauge('concentration', 70, [150, 390], 0.2) },
        controls: { [`sediment.${path}`]: {} },
      },
      1e-6,
    ),
  );
});

test('behind a front on triangles, the gradient of muscl holds for a step of 0.5 %', async () => {
  const { slope, costAt, direction } = await along({
    mesh: triangles([10, 4], [24, 10]),
    scheme: 'muscl',
    bed: '0.5 * exp(-((x - 6)^2 + (y - 2)^2))',
    friction: { law: 'manning', n: 0.02 },
    initial: { level: 'x < 3 ? 0.6 : 0' },
    time: { end: 10 },
    observations: { lee: gauge('depth', [5, 1], [10], 0.1) },
    controls: { 'friction.n': {} },
  });
  const step = 1e-4 / direction['friction.n'][0];
  expect(
    relativeError(((await costAt(step)) - (await costAt(-step))) / (2 * step), slope),
  ).toBeLessThan(0.05);
});

describe('gradients stay finite', () => {
  const still = {
    ...shoreline,
    bed: 0,
    time: { end: 2 },
    observations: { gauge: gauge('depth', 11, [1, 2], 0.1) },
  };
  test.each([
    ['in still water on a flat bed', { initial: { level: 0.5 } }],
    ['with no water at all', { initial: { depth: 0 } }],
    ['on a dry flat bed ahead of a front', { initial: { depth: 'x < 8 ? 0.3 : 0' } }],
    [
      'when no sediment moves',
      {
        initial: { level: 'x < 8 ? 0.31 : 0.3' },
        sediment: {
          diameter: 0.01,
          bedload: { law: 'meyer-peter-mueller' },
          suspended: { settlingVelocity: 0.1, erosion: { law: 'van-rijn-pickup' } },
        },
      },
    ],
    [
      'at a dry inlet with no flow',
      { initial: { depth: 0 }, boundaries: { left: { discharge: 0 }, right: { level: -1 } } },
    ],
  ])('%s', async (_, changes) => {
    for (const scheme of ['hllc', 'muscl', 'aroe']) {
      const { gradient } = await (
        await Study.open({ ...still, ...changes, scheme }, { backend: 'wasm' })
      ).gradient();
      expect(
        largest(Object.values(gradient).flatMap((values) => [...values])),
        scheme,
      ).toBeLessThan(1e4);
    }
  });
});

test.each([30e3, 100e3])(
  'checkpoints within %d bytes give the stored gradient, bit for bit',
  async (memory) => {
    const [stored, replayed] = [await along(shoreline), await along(shoreline, { memory })];
    expect(replayed.gradient).toEqual(stored.gradient);
  },
);

test('an observation at the very end of the run counts', async () => {
  const { slopes } = await along({
    ...smooth,
    observations: { last: gauge('level', 41, [20], 1.4) },
  });
  expect(Math.abs(slopes['friction.n'])).toBeGreaterThan(1e-3);
});

test('map coordinates in the millions and a datum of 1000 m change nothing', async () => {
  const moved = (text) =>
    text.replace(/\bx\b/g, '(x - 4500000)').replace(/\by\b/g, '(y - 5700000)');
  const near = await along({ ...island, mesh: triangles([10, 6], [11, 7]) });
  const far = await along({
    ...island,
    mesh: triangles([10, 6], [11, 7], { origin: [4.5e6, 5.7e6] }),
    bed: `1000 + ${moved(island.bed)}`,
    initial: { level: `1000 + ${moved(island.initial.level)}` },
    boundaries: { ...island.boundaries, right: { level: 1000.38 } },
    observations: mapValues(island.observations, (each) => ({
      ...each,
      at: [each.at[0] + 4.5e6, each.at[1] + 5.7e6],
    })),
  });
  expect(relativeError(far.cost, near.cost)).toBeLessThan(1e-7);
  expect(relativeError(far.slopes.bed, near.slopes.bed)).toBeLessThan(1e-6);
});
