import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { calibrate, run } from '../src/index.js';
import { macDonaldBed, macDonaldDepth, noise } from './exact.js';
import { DATA, hasData, largest, relativeError, rms, studyFile } from './helpers.js';
import { observe } from './twin.js';

const options = { threads: 1, data: DATA };

test('the trench is fitted to 3 mm, and its constants predict the steeper one', async () => {
  const { summary, calibrated } = await calibrate(studyFile('trench'), options);
  expect(summary.status).toBe('converged');
  expect(summary.observations.survey.rmse).toBeLessThan(0.003);
  const beside = (name) => join(studyFile('trench'), '..', name);
  const set = {
    'bed.file': beside('slope-1-3-initial.csv'),
    'observations.survey.file': beside('slope-1-3-after-15h.csv'),
  };
  const { rmse } = (await run(calibrated.data, { ...options, set })).summary.observations.survey;
  // ANUGA reports 24.5 mm.
  expect(rmse).toBeLessThan(0.0245);
});

test("n is found within 1 % from MacDonald's profile", async () => {
  const { summary, fit, final } = await calibrate(studyFile('macdonald'), { backend: 'wasm' });
  expect(largest(fit.observed.map((depth, i) => depth - macDonaldDepth(fit.x[i])))).toBeLessThan(
    1e-8,
  );
  expect(largest(final.bed.map((bed, i) => bed - macDonaldBed(final.x[i])))).toBeLessThan(1e-4);
  expect(relativeError(summary.controls['friction.n'].value, 0.033)).toBeLessThan(0.01);
});

test('noisy surface measurements give back 2,000 bed levels', async () => {
  const bed = (x, y) =>
    0.25 * Math.exp(-((x - 18) ** 2 + (y - 14) ** 2) / 50) -
    0.2 * Math.exp(-((x - 32) ** 2 + (y - 26) ** 2) / 40);
  const channel = {
    mesh: { x: [0, 50], y: [0, 40], cells: [50, 40] },
    friction: { law: 'manning', n: 0.02 },
    initial: { level: 1, discharge: 1 },
    boundaries: { left: { discharge: 40 }, right: { level: 1 } },
    time: { end: 15 },
  };
  const { x, y } = (await run({ ...channel, time: { end: 0.1 } }, { backend: 'wasm' })).final;
  const truth = x.map((_, i) => bed(x[i], y[i]));
  const random = noise(11);
  const scattered = (length) =>
    Array.from({ length: 400 }, () => ((Math.abs(random()) * 1e3) % 1) * length);
  const survey = (quantity, sigma) => ({
    quantity,
    time: 15,
    data: { x: scattered(50), y: scattered(40) },
    sigma,
  });
  const observations = await observe(
    { ...channel, bed: truth },
    { u: survey('u', 0.01), v: survey('v', 0.01), level: survey('level', 0.003) },
    { seed: 4, options },
  );
  const controls = {
    bed: { as: 'field', bounds: [-0.5, 0.5], smoothness: { slope: 300, curvature: 3000 } },
  };
  const { summary, fields } = await calibrate(
    { ...channel, bed: 0, observations, controls },
    options,
  );
  const remaining = rms(fields.bed.value.map((value, i) => value - truth[i])) / rms(truth);
  expect(summary).toMatchObject({ status: 'converged', controls: { bed: { unknowns: 2000 } } });
  expect(remaining).toBeLessThan(0.2);
});

describe.skipIf(!hasData)('on published data', () => {
  test('the dam break over a sill is fitted to 50 mm', async () => {
    const { summary, fit } = await calibrate(studyFile('cadam-sill'), options);
    expect(summary.status).toBe('converged');
    expect(fit.residual).toHaveLength(88 + 82 + 59 + 86);
    expect(rms(fit.residual)).toBeLessThan(0.05);
  });

  test('the hill in the wave flume is found to 12.5 %, with its crest in place', async () => {
    const rows = readFileSync(join(DATA, 'wave-flume/bed_profile.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    const hill = monotoneCubic(rows.map((row) => row.split(',').map(Number)));
    const { summary, final } = await calibrate(studyFile('wave-flume'), options);
    const { x, bed } = final;
    const truth = x.map(hill);
    expect(summary.status).toBe('converged');
    expect(rms(bed.map((value, i) => value - truth[i])) / Math.max(...truth)).toBeLessThan(0.125);
    expect(Math.abs(x[bed.indexOf(Math.max(...bed))] - 4)).toBeLessThan(0.15);
  });

  test("the Savannah's main channel has the other code's n within 10 %", async () => {
    const { summary } = await calibrate(studyFile('savannah'), options);
    expect(
      relativeError(summary.controls['friction.n'].zones.main_channel.value, 0.03),
    ).toBeLessThan(0.1);
  });
});

/** Fritsch and Butland's (1984) interpolant, with which the measured hill is to be drawn. */
function monotoneCubic(points) {
  const widths = points.slice(1).map(([x], i) => x - points[i][0]);
  const secants = points.slice(1).map(([, z], i) => (z - points[i][1]) / widths[i]);
  const slopes = points.map((_, i) => {
    if (!(secants[i - 1] * secants[i] > 0)) return 0;
    const [a, b] = [2 * widths[i] + widths[i - 1], widths[i] + 2 * widths[i - 1]];
    return (a + b) / (a / secants[i - 1] + b / secants[i]);
  });
  return (x) => {
    const i = points.findIndex(([knot]) => knot > x) - 1;
    const t = (x - points[i][0]) / widths[i];
    return (
      points[i][1] +
      widths[i] *
        t *
        (secants[i] * t * (3 - 2 * t) + (1 - t) * (slopes[i] * (1 - t) - slopes[i + 1] * t))
    );
  };
}
