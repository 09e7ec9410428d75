import { describe, expect, test } from 'vitest';
import { ComputationError, Study, calibrate, run, sensitivity } from '../src/index.js';
import { G, bisect } from './exact.js';
import { caseFile, largest, mean, relativeError, rms } from './helpers.js';
import { triangles } from './meshes.js';
import { evenly, observe } from './twin.js';

const options = { backend: 'wasm' };
const normalDepth = (q, n = 0.03, slope = 0.001) => ((q * n) / Math.sqrt(slope)) ** 0.6;
const river = {
  mesh: { x: [0, 3000], cells: 60 },
  bed: '3 - 0.001 * x',
  friction: { law: 'manning', n: 0.03 },
  initial: { depth: normalDepth(1), discharge: 1 },
  boundaries: { left: { discharge: 1 }, right: { normalDepth: { slope: 0.001 } } },
  time: 'steady',
};
const valley = {
  mesh: triangles([400, 60], [20, 8]),
  bed: '0.4 - 0.001 * x + ((y - 30) / 22)^2',
  friction: { law: 'manning', n: 0.03 },
  initial: { depth: 0 },
  boundaries: { left: { discharge: 15 }, right: { level: 0.9 } },
  time: 'steady',
};
const closes = ({ imbalance, final }) => Math.abs(imbalance / final);

describe('boundaries', () => {
  test('an inflow over a dry inlet delivers exactly its volume', async () => {
    const { summary, final } = await run(
      { ...valley, boundaries: { left: { discharge: 15 } }, time: { end: 100 } },
      options,
    );
    expect(relativeError(summary.ledger.water.final, 1500)).toBeLessThan(1e-12);
    expect(largest(final.u)).toBeLessThan(4);
  });

  test('a rising inflow delivers exactly its volume', async () => {
    const filling = {
      ...river,
      initial: { depth: 0 },
      boundaries: { left: { discharge: 't / 100' } },
      time: { end: 200 },
    };
    expect(
      relativeError((await run(filling, options)).summary.ledger.water.final, 200),
    ).toBeLessThan(1e-12);
  });

  test('an inflow is shared by conveyance', async () => {
    const lanes = {
      ...river,
      mesh: { x: [0, 3000], y: [0, 2000], cells: [30, 2] },
      friction: { law: 'manning', n: 'y < 1000 ? 0.02 : 0.04' },
      boundaries: { ...river.boundaries, left: { discharge: 1500 } },
    };
    const { final } = await run(lanes, options);
    expect([final.u[0] * final.depth[0], final.u[30] * final.depth[30]]).toEqual([
      expect.closeTo(1, 5),
      expect.closeTo(0.5, 5),
    ]);
  });

  test.each([
    [
      'a table',
      {
        points: [
          [1, 0],
          [1.4, 0.5],
          [2, 2],
        ],
      },
      1.6,
    ],
    ['a power law', { coefficient: 2, datum: 1, exponent: 1.5 }, 1 + 0.5 ** (2 / 3)],
  ])('a rating curve given as %s sets the level at the outlet', async (_, rating, level) => {
    const { final } = await run(
      {
        ...river,
        mesh: { x: [0, 3000], cells: 300 },
        boundaries: { left: { discharge: 1 }, right: { rating } },
      },
      options,
    );
    expect(final.level.at(-1)).toBeCloseTo(level, 2);
  });

  test.each([0.001, 0.05])(
    'a normal-depth outlet keeps the flow uniform on a slope of %d',
    async (slope) => {
      const depth = normalDepth(1, 0.03, slope);
      const left = slope > 0.01 ? { discharge: 1, depth } : { discharge: 1 };
      const { final } = await run(
        { ...river, bed: `-${slope} * x`, boundaries: { left, right: { normalDepth: { slope } } } },
        options,
      );
      expect(largest(final.depth.map((value) => value / depth - 1))).toBeLessThan(1e-6);
    },
  );

  test('a wave leaves through a non-reflecting boundary, and comes back from a level', async () => {
    const remaining = async (side) => {
      const pulse = {
        mesh: { x: [0, 100], cells: 200 },
        initial: { level: '1 + 0.01 * exp(-((x - 50) / 8)^2)' },
        boundaries: { left: side, right: side },
        time: { end: 30 },
      };
      return largest((await run(pulse, options)).final.level.map((level) => level - 1)) / 0.005;
    };
    expect(await remaining({ level: 1, nonReflecting: true })).toBeLessThan(0.005);
    expect(await remaining({ level: 1 })).toBeGreaterThan(0.5);
  });

  test('a periodic grid brings a ripple round again', async () => {
    const sides = { left: 'periodic', right: 'periodic', bottom: 'periodic', top: 'periodic' };
    const wave = '1e-4 * sin(2 * pi * (x + y))';
    const speed = `sqrt(${G} / 2) * ${wave}`;
    const { final } = await run(
      {
        mesh: { x: [0, 1], y: [0, 1], cells: [40, 40] },
        scheme: 'muscl',
        initial: { depth: `1 + ${wave}`, velocity: [speed, speed] },
        boundaries: sides,
        time: { end: Math.sqrt(0.5 / G) },
      },
      options,
    );
    expect(
      largest(
        final.depth.map(
          (depth, i) => depth - 1 - 1e-4 * Math.sin(2 * Math.PI * (final.x[i] + final.y[i])),
        ),
      ),
    ).toBeLessThan(3e-6);
  });
});

describe('a channel of varying width', () => {
  const throat = {
    mesh: { x: [0, 100], cells: 200, width: '10 - 4 * exp(-((x - 50) / 12)^2)' },
    initial: { level: 2 },
  };

  test('holds still water', async () => {
    expect(
      largest((await run({ ...throat, bed: '0.5 * sin(x)', time: { end: 100 } }, options)).final.u),
    ).toBeLessThan(1e-12);
  });

  test('keeps the head through a throat', async () => {
    const boundaries = { left: { discharge: '20000 l/s' }, right: { level: 2 } };
    const outputs = {
      depth: { quantity: 'depth', at: 50 },
      flow: { quantity: 'discharge', at: 50 },
    };
    const { summary } = await run(
      { ...throat, scheme: 'muscl', boundaries, outputs, time: 'steady' },
      options,
    );
    expect(summary.outputs.depth.value).toBeCloseTo(
      bisect((h) => h + (20 / 6 / h) ** 2 / (2 * G) - 2 - 1 / (2 * G), 1.3, 2),
      3,
    );
    expect(summary.outputs.flow).toEqual({ value: expect.closeTo(20, 1), unit: 'm3/s' });
  });
});

describe('sources and sinks', () => {
  test('the V-catchment sheds its rain, and the ledger closes', async () => {
    const { summary } = await run(caseFile('v-catchment'));
    const { water } = summary.ledger;
    expect(relativeError(summary.outputs.outflow.value, 4.86)).toBeLessThan(1e-3);
    expect(relativeError(water.gains.rain, 4.86 * 5400)).toBeLessThan(1e-12);
    expect(closes(water)).toBeLessThan(1e-10);
  });

  test('infiltration drains a moving sheet without speeding it up, and takes only what is there', async () => {
    const sheet = {
      mesh: { x: [0, 10], cells: 20 },
      initial: { depth: 0.01, velocity: 0.5 },
      boundaries: { left: 'periodic', right: 'periodic' },
      infiltration: { rate: '1 mm/s' },
    };
    const outputs = { fastest: { quantity: 'speed', at: 5, statistic: 'peak' } };
    const { summary, final } = await run({ ...sheet, outputs, time: { end: 30 } }, options);
    expect(summary.outputs.fastest.value).toBeCloseTo(0.5, 12);
    expect(largest(final.depth)).toBe(0);
    expect(summary.ledger.water.gains.infiltration).toBeCloseTo(-0.1, 14);
  });

  test('dry ground takes water as Green and Ampt found', async () => {
    const pond = {
      mesh: { x: [0, 100], cells: 4 },
      initial: { depth: 0.5 },
      infiltration: { rate: 1e-5, suction: 0.05 },
      time: { end: 3600 },
    };
    const exact = bisect((soaked) => soaked - 0.05 * Math.log(1 + soaked / 0.05) - 0.036, 1e-6, 1);
    expect(relativeError(0.5 - (await run(pond, options)).final.depth[0], exact)).toBeLessThan(
      1e-3,
    );
  });

  test('sources over an area add and draw their discharge', async () => {
    const sources = {
      spring: { discharge: '0.02 * t', over: 'hypot(x - 100, y - 30) < 20' },
      pump: { discharge: -0.5, over: 'x > 350 && abs(y - 30) < 8' },
    };
    const { water } = (
      await run(
        {
          ...valley,
          scheme: 'muscl',
          initial: { level: 1 },
          boundaries: {},
          sources,
          time: { end: 100 },
        },
        options,
      )
    ).summary.ledger;
    expect(water.gains).toEqual({
      'sources.spring': expect.closeTo(100, 9),
      'sources.pump': expect.closeTo(-50, 9),
    });
    expect(closes(water)).toBeLessThan(1e-12);
  });
});

test.each([
  ['a grid', { x: [0, 40], y: [0, 1], cells: [40, 20] }],
  ['triangles', triangles([4, 1], [40, 10])],
])('eddy viscosity damps a shear layer at the exact rate on %s', async (_, mesh) => {
  const middle = mesh.nodes ? 2 : 20;
  const shear = {
    mesh,
    scheme: 'muscl',
    gravity: 0.01,
    viscosity: 0.05,
    initial: { depth: 1, velocity: ['1e-3 * cos(pi * y)', 0] },
    time: { end: 2 },
  };
  const { final } = await run({ ...shear, boundaries: { left: 'open', right: 'open' } }, options);
  const inside = [...final.x.keys()].filter(
    (i) => Math.abs(final.x[i] - middle) < 0.5 + middle / 20,
  );
  const amplitude = 2 * mean(inside.map((i) => final.u[i] * Math.cos(Math.PI * final.y[i])));
  expect(relativeError(amplitude, 1e-3 * Math.exp(-0.05 * Math.PI ** 2 * 2))).toBeLessThan(0.02);
});

test.each([
  [
    { law: 'nikuradse', ks: 0.05 },
    (h) => (Math.sqrt(G * h * 0.001) / 0.4) * Math.log((12 * h) / 0.05),
  ],
  [
    { law: 'manning', n: 0.05, depthExponent: -0.3 },
    (h) => (h ** (2 / 3 + 0.3) * Math.sqrt(0.001)) / 0.05,
  ],
])('friction %j gives its normal depth', async (friction, speed) => {
  const { final } = await run({ ...river, friction }, options);
  expect(
    relativeError(
      final.depth[20],
      bisect((h) => h * speed(h) - 1, 0.1, 5),
    ),
  ).toBeLessThan(1e-6);
});

describe('steady flow', () => {
  const gauged = {
    ...valley,
    observations: {
      levels: {
        quantity: 'level',
        data: { x: [50, 150, 300], y: [30, 28, 33], value: [1.3, 1.2, 1] },
        sigma: 0.01,
      },
    },
    controls: { 'friction.n': { as: 'field', spacing: 100 }, 'boundaries.left.discharge': {} },
  };

  test.each(['hllc', 'muscl'])(
    'under %s has the gradient that differences of steady states give',
    async (scheme) => {
      const study = await Study.open({ ...gauged, scheme }, options);
      const { gradient } = await study.gradient();
      const byRoughness = gradient['friction.n'].reduce((a, b) => a + b);
      expect(relativeError(await study.tangent({ 'friction.n': 1 }), byRoughness)).toBeLessThan(
        1e-5,
      );
      const difference =
        ((await study.cost({ 'friction.n': 0.0301 })) -
          (await study.cost({ 'friction.n': 0.0299 }))) /
        2e-4;
      expect(relativeError(difference, byRoughness)).toBeLessThan(1e-3);
    },
  );

  test('is where a long march ends, with the same gradient, and a warm start finds it sooner', async () => {
    const study = await Study.open(gauged, options);
    const [steady, marched] = [
      await study.sensitivity(),
      await sensitivity({ ...gauged, time: { end: 8000 } }, options),
    ];
    const slopeOf = ({ summary }) => summary.controls['boundaries.left.discharge'].gradient;
    expect(relativeError(steady.summary.cost.final, marched.summary.cost.final)).toBeLessThan(1e-5);
    expect(relativeError(slopeOf(steady), slopeOf(marched))).toBeLessThan(1e-4);
    expect(steady.summary.ledger.water.gains).toEqual({
      'boundaries.left': expect.closeTo(15, 9),
      'boundaries.right': expect.closeTo(-15, 4),
    });
    expect((await study.run({ 'friction.n': 0.0301 })).summary.steps).toBeLessThan(
      steady.summary.steps,
    );
  });

  test('in a closed basin keeps its volume, and so depends on the first state', async () => {
    const basin = {
      mesh: { x: [0, 10], cells: 20 },
      friction: { law: 'linear', rate: 1 },
      initial: { depth: '1 + 0.02 * x' },
      time: 'steady',
    };
    const { summary, fields } = await sensitivity(
      {
        ...basin,
        outputs: { level: { quantity: 'level', at: 2 } },
        controls: { 'initial.depth': { as: 'field' } },
      },
      { ...options, output: 'level' },
    );
    expect(summary.outputs.level.value).toBeCloseTo(1.1, 8);
    expect(largest(fields['initial.depth'].gradient.map((slope) => slope - 1 / 20))).toBeLessThan(
      1e-7,
    );
  });

  test('that never settles is reported, with the offer of a time average', async () => {
    const filling = run(
      { ...river, boundaries: { left: { discharge: 1 } }, time: { steady: true, maxSteps: 20000 } },
      options,
    );
    await expect(filling).rejects.toThrow(ComputationError);
    await expect(filling).rejects.toThrow(/does not settle.*averageFrom/);
  });

  test('a time average of a rising pool is its middle value', async () => {
    const pool = {
      mesh: { x: [0, 10], cells: 5 },
      initial: { depth: 1 },
      rain: 1e-3,
      time: { end: 100, averageFrom: 40 },
    };
    const { final, summary } = await run(
      {
        ...pool,
        outputs: {
          mean: { quantity: 'depth', at: 3 },
          last: { quantity: 'depth', at: 3, time: 100 },
        },
      },
      options,
    );
    expect([final.depth[0], summary.outputs.mean.value, summary.outputs.last.value]).toEqual(
      [1.07, 1.07, 1.1].map((depth) => expect.closeTo(depth, 6)),
    );
  });
});

describe('observations', () => {
  test('the discharge through a section is the inflow, with a sign', async () => {
    const outputs = {
      across: {
        quantity: 'discharge',
        section: [
          [200, 70],
          [210, 30],
          [190, -10],
        ],
      },
      backwards: {
        quantity: 'discharge',
        section: [
          [300, 0],
          [300, 60],
        ],
      },
      level: {
        quantity: 'level',
        section: [
          [200, 60],
          [200, 0],
        ],
      },
      middle: { quantity: 'level', at: [200, 30] },
    };
    const found = (await run({ ...valley, outputs }, options)).summary.outputs;
    expect(relativeError(found.across.value, 15)).toBeLessThan(1e-4);
    expect(relativeError(found.backwards.value, -15)).toBeLessThan(1e-4);
    expect(found.level.value).toBeCloseTo(found.middle.value, 2);
  });

  test('a section gives the same discharge however many rows repeat it', async () => {
    const simulated = async (length) => {
      const column = (value) => Array.from({ length }, () => value);
      const [x, y, x2, y2, value] = [1.2, 2, 1.2, 0, 0].map(column);
      const data = {
        mesh: { x: [0, 3], y: [0, 2], cells: [3, 2] },
        initial: { level: 'x < 1 ? 2 : 1' },
        time: { end: 0.2 },
        observations: { flow: { quantity: 'discharge', time: 0.2, data: { x, y, x2, y2, value } } },
      };
      return (await run(data, options)).fit.simulated[0];
    };
    const once = await simulated(1);
    expect(once).toBeGreaterThan(1);
    expect(await simulated(7)).toBe(once);
  });

  test("a bore's arrival and peak are Stoker's", async () => {
    const outputs = {
      arrival: { quantity: 'depth', at: 5, statistic: 'arrival', threshold: 0.25 },
      peak: { quantity: 'level', at: 5, statistic: 'peak' },
    };
    const found = (await run(caseFile('dam-break-wet'), { ...options, set: { outputs } })).summary
      .outputs;
    expect(found.arrival.unit).toBe('s');
    expect(relativeError(found.arrival.value, 5 / 3.105134)).toBeLessThan(0.005);
    expect(relativeError(found.peak.value, 0.396175)).toBeLessThan(0.003);
  });

  test('high-water marks give back n', async () => {
    const flood = {
      ...river,
      boundaries: {
        ...river.boundaries,
        left: { discharge: '1 + 2 * exp(-((t - 1500) / 600)^2)' },
      },
      time: { end: 5000 },
    };
    const observations = await observe(
      flood,
      {
        marks: {
          quantity: 'level',
          statistic: 'peak',
          data: { x: [500, 1500, 2500] },
          sigma: 0.01,
        },
      },
      { options },
    );
    const { summary } = await calibrate(
      {
        ...flood,
        friction: { law: 'manning', n: 0.02 },
        observations,
        controls: { 'friction.n': {} },
      },
      options,
    );
    expect(summary.controls['friction.n'].value).toBeCloseTo(0.03, 7);
  });
});

test('a snapshot is the state of a run that ends at its time', async () => {
  const flood = { ...valley, time: { end: 60, step: 0.25 } };
  const { snapshots } = await run({ ...flood, snapshots: { times: [20, 60] } }, options);
  const { final } = await run({ ...flood, time: { end: 20, step: 0.25 } }, options);
  expect(snapshots.times).toEqual([20, 60]);
  expect(snapshots.frames[0].depth).toEqual(final.depth);
});

test('sensitivity maps, per unit area, add up to the derivatives for uniform changes', async () => {
  const bridge = { ...valley, outputs: { bridge: { quantity: 'level', at: [100, 30] } } };
  const { maps } = await sensitivity(bridge, { ...options, output: 'bridge', maps: true });
  const integral = (name) =>
    maps[name].reduce((total, value, i) => total + value * maps.area[i], 0);
  const levelWith = async (set) =>
    (await run(bridge, { ...options, set })).summary.outputs.bridge.value;
  const byRoughness =
    ((await levelWith({ 'friction.n': 0.0301 })) - (await levelWith({ 'friction.n': 0.0299 }))) /
    2e-4;
  const byBed =
    ((await levelWith({ bed: `${valley.bed} + 1e-3` })) -
      (await levelWith({ bed: `${valley.bed} - 1e-3` }))) /
    2e-3;
  expect(relativeError(integral('friction.n'), byRoughness)).toBeLessThan(2e-3);
  expect(relativeError(integral('bed'), byBed)).toBeLessThan(2e-3);
});

describe('twin experiments', () => {
  const withInflow = (left, end) => ({
    ...river,
    boundaries: { ...river.boundaries, left },
    time: { end, spinUp: 'steady' },
  });

  test('a gauge downstream gives back the inflow hydrograph', async () => {
    const hydrograph = (t) => 1 + 2 * Math.exp(-(((t - 7200) / 2400) ** 2));
    const truth = withInflow({ discharge: '1 + 2 * exp(-((t - 7200) / 2400)^2)' }, '6 h');
    const gauge = {
      quantity: 'level',
      at: 2000,
      data: { time: evenly(0, 21600, 145) },
      sigma: 0.005,
    };
    const observations = await observe(truth, { gauge }, { seed: 3, options });
    const controls = {
      'boundaries.left.discharge': {
        as: 'series',
        spacing: '15 min',
        bounds: [0.1, 10],
        smoothness: { curvature: 1e10 },
      },
    };
    const { summary, fields } = await calibrate(
      { ...withInflow({ discharge: 1 }, '6 h'), observations, controls },
      options,
    );
    const { time, value } = fields['boundaries.left.discharge'];
    // What enters in the last half hour has not yet reached the gauge.
    const errors = value
      .map((found, i) => found - hydrograph(time[i]))
      .filter((_, i) => time[i] <= 19800);
    expect(summary.status).toBe('converged');
    expect(rms(errors)).toBeLessThan(0.02);
  });

  const storms = '(6 * exp(-((t / 3600 - 8) / 3)^2) + 9 * exp(-((t / 3600 - 40) / 4)^2)) / 3.6e6';
  const catchment = {
    area: 4e6,
    rain: storms,
    evaporation: '0.1 mm/h',
    x1: '200 mm',
    x2: '-0.4 mm/h',
    x3: '60 mm',
    x4: '4 h',
    productionFilling: 0.6,
    routingFilling: 0.4,
  };
  const coarse = { mesh: { x: [0, 3000], cells: 10 } };

  test('GR4H follows an independent integration of its equations', async () => {
    const { summary } = await run(
      { ...withInflow({ runoff: catchment }, '72 h'), ...coarse },
      options,
    );
    // In millimetres and hours, by small Euler steps.
    let [production, routing, volume] = [120, 24, 0];
    const cascade = Array(11).fill(0);
    for (let t = 0, dt = 1e-3; t < 72; t += dt) {
      const net = 6 * Math.exp(-(((t - 8) / 3) ** 2)) + 9 * Math.exp(-(((t - 40) / 4) ** 2)) - 0.1;
      const [s, r] = [production / 200, routing / 60];
      const percolation = (production * ((4 / 9) * s) ** 4) / 4;
      const passed = [
        Math.max(net, 0) * s * s + percolation,
        ...cascade.map((store) => (10 / 4) * store),
      ];
      const [exchange, routed] = [-0.4 * r ** 3.5, (routing * r ** 4) / 4];
      volume += dt * (routed + Math.max(0.1 * passed[11] + exchange, 0));
      production += dt * (net * (net > 0 ? 1 - s * s : 2 * s - s * s) - percolation);
      routing += dt * (0.9 * passed[11] + exchange - routed);
      cascade.forEach((_, k) => (cascade[k] += dt * (passed[k] - passed[k + 1])));
    }
    expect(relativeError(summary.ledger.water.gains['boundaries.left'], volume * 4e3)).toBeLessThan(
      1e-3,
    );
  });

  test('a gauge gives back the four parameters of GR4H, together with n', async () => {
    const truth = { ...withInflow({ runoff: catchment }, '72 h'), ...coarse };
    const times = evenly(0, 259200, 145);
    const gauges = {
      level: { quantity: 'level', at: 2000, data: { time: times }, sigma: 0.002 },
      flow: { quantity: 'discharge', at: 2000, data: { time: times }, sigma: 0.005 },
    };
    const observations = await observe(truth, gauges, { seed: 5, options });
    const runoff = { ...catchment, x1: '350 mm', x2: 0, x3: '90 mm', x4: '2 h' };
    const path = (name) => `boundaries.left.runoff.${name}`;
    const controls = {
      [path('x1')]: {},
      [path('x2')]: { bounds: ['-2 mm/h', '2 mm/h'] },
      [path('x3')]: {},
      [path('x4')]: {},
      'friction.n': {},
    };
    const start = {
      ...withInflow({ runoff }, '72 h'),
      ...coarse,
      friction: { law: 'manning', n: 0.02 },
    };
    const { summary } = await calibrate({ ...start, observations, controls }, options);
    const expected = {
      [path('x1')]: 0.2,
      [path('x2')]: -0.4 / 3.6e6,
      [path('x3')]: 0.06,
      [path('x4')]: 14400,
      'friction.n': 0.03,
    };
    for (const [name, value] of Object.entries(expected))
      expect(relativeError(summary.controls[name].value, value), name).toBeLessThan(0.05);
  });
});
