import { describe, expect, test } from 'vitest';
import { calibrate, run } from '../../src/index.js';
import { DATA, hasData, largest, mean, relativeError, studyFile } from '../helpers.js';

const options = { threads: 1 };
const fit = async (name, set = {}) =>
  (await calibrate(studyFile(name), { ...options, data: DATA, set })).summary;

describe.skipIf(!hasData)('measurements', () => {
  test('the bed after a dam break fits within 15 mm on each line, whatever the smoothing', async () => {
    const usual = await fit('mobile-bed-dam-break');
    const sharp = await fit('mobile-bed-dam-break', {
      'sediment.onsetWidth': 0.002,
      'sediment.coverWidth': 1e-4,
    });
    for (const name of ['S1', 'S2', 'S3']) {
      expect(usual.observations[name].rmse).toBeLessThan(0.015);
      expect(sharp.observations[name].rmse).toBeCloseTo(usual.observations[name].rmse, 3);
    }
  });

  test.each([
    ['run2', 1.44],
    ['run1', 1.55],
  ])('without %s, the deposition factor is %f within a tenth', async (other, factor) => {
    const { controls } = await fit('settling-flume', { [`observations.${other}`]: null });
    expect(
      relativeError(controls['sediment.suspended.depositionFactor'].value, factor),
    ).toBeLessThan(0.1);
  });

  test('a debris flow fitted at 32 and 66 m arrives on time at 90 m', async () => {
    const { outputs } = await fit('debris-flume');
    expect(relativeError(outputs.arrival90.value, 11.38)).toBeLessThan(0.15);
  });
});

describe('Martínez-Aranda, Fernández-Pato and García-Navarro (2024)', () => {
  test.each([
    [0.5, 1],
    [0.6, -1],
  ])(
    'test A: with an equilibrium at %f, the head changes its solids with sign %i',
    async (equilibriumFraction, sign) => {
      const { final } = await run(
        {
          model: 'debris-flow',
          mesh: { x: [0, 5000], cells: 1000 },
          bed: '-0.05 * x',
          grains: { all: { density: 2518 } },
          friction: { angle: 6 },
          // So thin a fluid leaves the pressure hydrostatic, and does not alter the segregation.
          fluid: { viscosity: 1e-12 },
          porePressure: { dilatancy: { equilibriumFraction } },
          initial: { depth: 'x < 305 ? 30.5 : 0', solidFraction: 0.55 },
          time: { end: 100 },
        },
        options,
      );
      const head = final.depth.findLastIndex((depth) => depth > 0.5);
      expect(sign * (final.solidFraction[head] - 0.55)).toBeGreaterThan(1e-3);
    },
  );

  test('test B: without dilatancy, the flow stops near 82.6 m along the flume', async () => {
    // The paper draws the pile and the bend but does not give them, so both are guessed.
    const [top, foot, steep, gentle] = [63.43, 71.5, 0.6009, 0.042];
    const bend = `min(max(x - ${top}, 0), ${foot - top})`;
    const fronts = [];
    for (const cells of [
      [300, 12],
      [600, 24],
    ]) {
      const { final } = await run(
        {
          model: 'debris-flow',
          mesh: { x: [-5, 95], y: [0, 4], cells, mask: `x < ${foot} && y > 1` },
          bed: `-${steep} * min(x, ${foot}) + ${(steep - 0.07) / (2 * (foot - top))} * (${bend})^2 - ${gentle} * max(x - ${foot}, 0)`,
          grains: { all: { density: 2700 } },
          friction: { angle: 40, n: 0.018 },
          initial: { depth: 'x < 0 ? max(0, 1.9 + 0.6 * x) : 0', solidFraction: 0.6 },
          time: { end: 25 },
        },
        options,
      );
      // The foot of the flume lies 82.5 m along it.
      fronts.push(82.5 + largest(final.x.filter((_, i) => final.depth[i] > 0.01)) - foot);
    }
    for (const front of fronts) expect(Math.abs(front - 82.6)).toBeLessThan(2);
  });
});

describe('Langham et al.', () => {
  const paper = {
    model: 'steep-terrain',
    viscosity: 0.2,
    friction: { drag: 0.04 },
    sediment: { diameter: '5 mm', density: 2000, erodibility: 2.5e-3, settlingVelocity: 0.2 },
  };

  test('a plume on a slope of 5° has the depth of the similarity solution', async () => {
    const { final } = await run(
      {
        ...paper,
        scheme: 'muscl',
        mesh: { x: [-40, 560], y: [0, 120], cells: [150, 30] },
        bed: '-tan(5 * pi / 180) * x',
        initial: { depth: 0 },
        sources: { spring: { discharge: 25, over: 'hypot(x, y) < 10' } },
        boundaries: { right: 'open' },
        time: { end: 800 },
      },
      options,
    );
    const section = final.thickness.filter((_, i) => final.x[i] === 502);
    // A parabola falls to half its height at its half-width over √2.
    const width = 4 * section.filter((thickness) => thickness > section[0] / 2).length * Math.SQRT2;
    expect(relativeError(section[0], 0.2295)).toBeLessThan(0.05);
    expect(relativeError(width, 83.8)).toBeLessThan(0.1);
  });

  test('at critical flow, a finer mesh converges with viscosity and grows rough without', async () => {
    const stretch = Math.hypot(1, 0.04);
    const profiles = async (viscosity) => {
      const all = [];
      for (const cells of [100, 1000, 4000]) {
        const { final } = await run(
          {
            ...paper,
            viscosity,
            scheme: 'muscl',
            mesh: { x: [0, 200], cells },
            bed: '-0.04 * x',
            initial: {
              thickness: 'sqrt(max(0, min(1, (50 - x) / 20)))',
              velocity: 3.128,
              solidFraction: 0.02295,
            },
            boundaries: { left: { discharge: 3.128 * stretch, depth: 1 / stretch }, right: 'open' },
            time: { end: 40 },
          },
          options,
        );
        all.push(final.thickness);
      }
      return all;
    };
    const residual = (coarse, fine) => {
      const ratio = fine.length / coarse.length;
      return (
        mean(
          coarse.map((value, i) => Math.abs(value - mean(fine.slice(i * ratio, (i + 1) * ratio)))),
        ) / mean(fine)
      );
    };
    const variation = (profile) =>
      profile.slice(1).reduce((sum, value, i) => sum + Math.abs(value - profile[i]), 0);
    const [viscous, inviscid] = [await profiles(0.2), await profiles(undefined)];
    expect(residual(viscous[1], viscous[2])).toBeLessThan(
      Math.min(0.05, residual(viscous[0], viscous[1])),
    );
    expect(variation(inviscid[2])).toBeGreaterThan(1.5 * variation(inviscid[0]));
    expect(variation(inviscid[2])).toBeGreaterThan(1.5 * variation(viscous[2]));
  });
});
