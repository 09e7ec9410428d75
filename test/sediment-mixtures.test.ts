import { describe, expect, test } from 'vitest';
import { G } from './exact.js';
import { largest, mean, relativeError } from './helpers.js';
import { triangles } from './meshes.js';
import {
  expectClosedLedgers,
  expectExactGradient,
  records,
  simulate,
  twinError,
} from './sediment-helpers.js';
import { evenly } from './twin.js';

const frontOf = ({ x, depth }, least) => x[depth.findLastIndex((value) => value > least)];

describe('mud', () => {
  const friction = {
    law: 'herschel-bulkley',
    yieldStress: 30,
    consistency: 20,
    flowIndex: 0.4,
    density: 1500,
  };

  /** The mean speed, by integrating the shear rate twice over the depth. */
  function sheetSpeed({ yieldStress, consistency, flowIndex, density }, depth, slope) {
    const heights = evenly(0, 1, 20001)
      .map((share) => depth * (share + 0.5 / 20000))
      .slice(0, -1);
    const shear = (z) =>
      (Math.max(density * G * slope * (depth - z) - yieldStress, 0) / consistency) **
      (1 / flowIndex);
    return mean(heights.map((z) => shear(z) * (depth - z)));
  }

  test.each([
    ['hllc', friction],
    ['muscl', { ...friction, flowIndex: 1, yieldStress: 60 }],
    ['hllc', { ...friction, flowIndex: 0.8, yieldStress: 0 }],
  ])('under %s a sheet reaches its exact speed', async (scheme, law) => {
    const { final } = await simulate({
      scheme,
      mesh: { x: [0, 60], cells: 120 },
      bed: '-0.1 * x',
      friction: law,
      initial: { depth: 0.05 },
      boundaries: { left: 'open', right: 'open' },
      time: { end: 20 },
    });
    expect(relativeError(final.u[60], sheetSpeed(law, 0.05, 0.1))).toBeLessThan(1e-6);
  });

  const slump = { mesh: { x: [0, 4], cells: 80 }, friction, initial: { depth: 'x < 1 ? 0.1 : 0' } };

  test.each(['hllc', 'muscl'])(
    'under %s a heap that the yield stress can bear never moves',
    async (scheme) => {
      const heap = '0.9 * sqrt(max(0, 2 * 30 / (1500 * 9.81) * (2 - x)))';
      const { final } = await simulate({
        ...slump,
        scheme,
        initial: { depth: heap },
        time: { end: 20 },
      });
      const first = (x) => 0.9 * Math.sqrt(Math.max(0, (60 / (1500 * G)) * (2 - x)));
      expect(largest(final.depth.map((depth, i) => depth - first(final.x[i])))).toBeLessThan(1e-15);
      expect(largest(final.u)).toBe(0);
    },
  );

  test('a slow slump ends at the length at which the yield stress holds it', async () => {
    const { final, summary } = await simulate({
      ...slump,
      friction: { ...friction, flowIndex: 1, yieldStress: 60 },
      time: { end: 300 },
    });
    // All of it yields, so h² = 2 τ (L - x) / ρg, which holds 0.1 m².
    const length = Math.cbrt((9 * 0.1 ** 2 * 1500 * G) / (8 * 60));
    expect(Math.abs(frontOf(final, 1e-3) - length)).toBeLessThan(0.05);
    expectClosedLedgers(summary);
  });

  const release = {
    ...slump,
    mesh: { x: [0, 4], cells: 40 },
    bed: '-0.05 * x',
    initial: { depth: 'x < 1 ? 0.2 - 0.01 * x : 0' },
    time: { end: 4 },
  };
  const gauges = Object.fromEntries(
    [0.5, 1.5, 2].map((at) => [
      at,
      { ...records('depth', 0.001, { time: evenly(0.2, 4, 20) }), at },
    ]),
  );

  test('its gradient is exact', () =>
    expectExactGradient(
      { ...release, observations: gauges },
      ['yieldStress', 'consistency', 'flowIndex'].map((key) => `friction.${key}`),
    ));

  test('its constants return from noisy depths', async () => {
    const error = await twinError(release, gauges, {
      'friction.yieldStress': [30, 10],
      'friction.consistency': [20, 50],
    });
    expect(error).toBeLessThan(0.1);
  });
});

describe('debris flow', () => {
  /** Test A of Martínez-Aranda, Fernández-Pato and García-Navarro (2024). */
  const testA = (dilatancy, rest = {}) => ({
    model: 'debris-flow',
    mesh: { x: [0, 5000], cells: 250 },
    bed: '-0.05 * x',
    grains: { all: { density: 2518 } },
    friction: { angle: 6 },
    porePressure: { dilatancy },
    initial: { depth: 'x < 305 ? 30.5 : 0', solidFraction: 0.55 },
    time: { end: 100 },
    ...rest,
  });

  test('shear raises the pore pressure of loose grains, and lowers that of dense ones', async () => {
    const { final } = await simulate({
      ...testA({ coefficient: 0.05, equilibriumFraction: 0.6, segregation: false }),
      mesh: { x: [0, 3], cells: 3 },
      grains: { all: { density: 2650 } },
      initial: { depth: 10, velocity: 30, solidFraction: '0.55 + 0.05 * floor(x)' },
      time: { end: 1e-12 },
    });
    [0.764526, 0, -0.764526].forEach((excess, i) =>
      expect(final.porePressure[i] / (1000 * G * 10) - 1).toBeCloseTo(excess, 6),
    );
  });

  test('without dilatancy it is a dam break in an accelerating frame', async () => {
    const { final } = await simulate(
      testA(
        { equilibriumFraction: 0.55 },
        { scheme: 'muscl', mesh: { x: [0, 800], cells: 400 }, time: { end: 10 } },
      ),
    );
    const gate = final.x.indexOf(305);
    expect(relativeError(final.depth[gate], 13.639)).toBeLessThan(0.01);
    expect(relativeError(final.u[gate], 11.674)).toBeLessThan(0.01);
    expect(frontOf(final, 1e-3)).toBeLessThan(654);
  });

  test('looser grains run farther, and keep their fraction if they do not segregate', async () => {
    const fronts = [];
    for (const equilibriumFraction of [0.5, 0.55, 0.6]) {
      const { final } = await simulate(testA({ equilibriumFraction, segregation: false }));
      expect(largest(final.solidFraction.map((fraction) => fraction - 0.55))).toBeLessThan(1e-12);
      fronts.push(frontOf(final, 0.01));
    }
    expect(fronts[0]).toBeLessThan(fronts[1]);
    expect(fronts[1]).toBeLessThan(fronts[2]);
  });

  test('segregation conserves each class, and sees viscosity only over permeability', async () => {
    const grains = { sand: { density: 2518, share: 2 }, ore: { density: 4000, share: 'x / 300' } };
    const scaled = (factor) =>
      simulate(
        testA(
          { equilibriumFraction: 0.6, permeability: 1e-8 * factor },
          { grains, fluid: { viscosity: 1e-3 * factor } },
        ),
      );
    const [{ final, summary }, other] = [await scaled(1), await scaled(4)];
    expect(Object.keys(summary.ledger)).toEqual(['mixture', 'grains.sand', 'grains.ore']);
    expectClosedLedgers(summary);
    expect(largest(final.solidFraction.map((fraction) => fraction - 0.55))).toBeGreaterThan(0.005);
    expect(largest(final.depth.map((depth, i) => depth - other.final.depth[i]))).toBeLessThan(1e-9);
  });

  test('a jump in density at equal pressure stays where it is', async () => {
    const { final } = await simulate({
      ...testA(undefined),
      mesh: { x: [0, 10], cells: 100 },
      bed: 0,
      friction: { angle: 0 },
      initial: { depth: 'x < 5 ? 1 : 1 / sqrt(1 + 1.518 * 0.5)', solidFraction: 'x < 5 ? 0 : 0.5' },
      time: { end: 1 },
    });
    expect(Math.abs(final.depth[30] - 1)).toBeLessThan(0.01);
    expect(Math.abs(final.u[30])).toBeLessThan(0.03);
  });

  test.each([
    ['a grid', 'muscl', { x: [0, 6], y: [0, 6], cells: [20, 20] }],
    ['triangles', 'hllc', triangles([6, 6], [14, 14])],
  ])('a pile on %s under %s comes to a complete stop', async (_, scheme, mesh) => {
    const pile = (end) =>
      simulate({
        ...testA({ equilibriumFraction: 0.6 }),
        scheme,
        mesh,
        bed: '-0.1 * x',
        friction: { angle: 35 },
        initial: { depth: 'hypot(x - 2.5, y - 3) < 1 ? 0.7 : 0', solidFraction: 0.55 },
        time: { end },
      });
    const [early, late] = [await pile(15), await pile(30)];
    expect(largest(late.final.depth)).toBeLessThan(0.6);
    expect(largest(late.final.depth)).toBeGreaterThan(0.1);
    expect(largest(late.final.speed)).toBe(0);
    expect(late.final.depth).toEqual(early.final.depth);
    expectClosedLedgers(late.summary);
  });

  const chute = {
    model: 'debris-flow',
    slopeCorrection: true,
    mesh: { x: [0, 30], cells: 60 },
    bed: '8 * exp(-x / 14)',
    viscosity: 0.2,
    friction: { angle: 30, n: 0.02 },
    porePressure: { dilatancy: { permeability: 3e-8 } },
    initial: { thickness: 'max(0, 0.8 - 0.2 * (x - 2.4)^2)', solidFraction: 0.58 },
    time: { end: 6 },
  };
  const gauges = Object.fromEntries(
    [7, 13, 19].map((at) => [
      at,
      { ...records('thickness', 0.002, { time: evenly(0.3, 6, 30) }), at },
    ]),
  );

  test('a sheet on a steep plane gathers speed as a block does', async () => {
    const { final } = await simulate({
      ...chute,
      scheme: 'muscl',
      bed: '-x',
      friction: { angle: 30 },
      porePressure: {},
      initial: { thickness: 0.5, solidFraction: 0.6 },
      boundaries: { left: 'open', right: 'open' },
      time: { end: 0.5 },
    });
    const pull = G * Math.SQRT1_2 * (1 - (0.99 / 1.99) * Math.tan(Math.PI / 6));
    expect(relativeError(final.speed[30], pull * 0.5)).toBeLessThan(1e-3);
  });

  test('its gradient is exact', () =>
    expectExactGradient({ ...chute, observations: gauges }, [
      'friction.angle',
      'friction.n',
      'grains.all.density',
      'initial.solidFraction',
      'porePressure.dilatancy.coefficient',
      'porePressure.dilatancy.permeability',
    ]));

  test('its constants return from noisy thicknesses and pore pressures', async () => {
    // Thickness alone lets the angle trade off against the permeability.
    const pressure = { ...records('porePressure', 20, { time: evenly(0.3, 6, 30) }), at: 7 };
    const error = await twinError(
      chute,
      { ...gauges, pressure },
      { 'friction.angle': [30, 38], 'porePressure.dilatancy.permeability': [3e-8, 1e-8] },
    );
    expect(error).toBeLessThan(0.1);
  });
});

describe('steep terrain', () => {
  /** The constants of Langham et al. */
  const paper = {
    model: 'steep-terrain',
    viscosity: 0.2,
    friction: { drag: 0.04 },
    sediment: { diameter: '5 mm', density: 2000, erodibility: 2.5e-3, settlingVelocity: 0.2 },
  };
  const rough = { bed: '-0.5 * x + 0.6 * sin(x) * cos(y)', time: { end: 3 } };
  const meshes = [
    ['a grid', 'muscl', { x: [0, 8], y: [0, 4], cells: [20, 10] }],
    ['triangles', 'hllc', triangles([8, 4], [14, 7])],
  ];

  test('a uniform layer finds its speed and its load', async () => {
    const stretch = Math.hypot(1, 0.04);
    const { final } = await simulate({
      ...paper,
      mesh: { x: [0, 100], cells: 20 },
      bed: '-0.04 * x',
      initial: { thickness: 1, velocity: 3 },
      boundaries: {
        left: { discharge: 3.12834 * stretch, depth: 1 / stretch, solidFraction: 0.0229486 },
        right: 'open',
      },
      time: { end: 1, spinUp: 400 },
    });
    expect(relativeError(final.u[15], 3.12834)).toBeLessThan(1e-4);
    expect(relativeError(final.solidFraction[15], 0.0229486)).toBeLessThan(1e-4);
  });

  test.each(meshes)('a lake on %s under %s stays at rest', async (_, scheme, mesh) => {
    const { final } = await simulate({
      ...paper,
      ...rough,
      scheme,
      mesh,
      initial: { level: -1.5 },
    });
    expect(largest(final.speed)).toBeLessThan(1e-12);
  });

  test.each(meshes)(
    'erosion on %s under %s conserves mixture and grains',
    async (_, scheme, mesh) => {
      const { final, summary } = await simulate({
        ...paper,
        ...rough,
        scheme,
        mesh,
        initial: { thickness: 'x < 2 ? 0.5 : 0' },
      });
      expect(largest(final.solidFraction)).toBeGreaterThan(0.005);
      expect(largest(final.solidFraction)).toBeLessThanOrEqual(0.65);
      expectClosedLedgers(summary);
    },
  );

  const gully = {
    ...paper,
    mesh: { x: [0, 60], cells: 40 },
    bed: '10 * exp(-x / 30)',
    initial: { depth: 0 },
    boundaries: { left: { discharge: 1 }, right: 'open' },
    time: { end: 40 },
  };
  const survey = {
    bed: records('bed', 0.002, { x: evenly(2, 58, 29) }),
    load: { ...records('solidFraction', 5e-4, { time: evenly(15, 40, 11) }), at: 30 },
  };

  test('warns that the equations are ill-posed without viscosity', async () => {
    const { summary } = await simulate({ ...gully, viscosity: undefined });
    expect(summary.warnings.join()).toMatch(/ill-posed/);
    expectClosedLedgers(summary);
    expect(summary.ledger.mixture.gains['boundaries.left']).toBeCloseTo(40, 10);
  });

  test('its gradient is exact', () =>
    expectExactGradient({ ...gully, observations: survey }, [
      'friction.drag',
      'viscosity',
      'sediment.erodibility',
      'sediment.settlingVelocity',
      'sediment.bedFraction',
    ]));

  test('its constants return from a noisy survey', async () => {
    const error = await twinError(gully, survey, {
      'sediment.erodibility': [2.5e-3, 8e-4],
      'sediment.settlingVelocity': [0.2, 0.5],
    });
    expect(error).toBeLessThan(0.05);
  });
});
