import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Study, run, writeResults } from '../src/index.js';
import { scaleOf } from '../src/report/draw/axis.js';
import { BLANK, OUTSIDE, SHADES, colourScale } from '../src/report/draw/colours.js';
import { rasterOf, shadesOf } from '../src/report/draw/raster.js';
import { thinDots, thinLine } from '../src/report/draw/thin.js';
import { formatReport } from '../src/report/report.js';
import { problemsOf } from '../src/study/collect.js';
import { folderWith } from './helpers.js';

const options = { backend: 'wasm', threads: 1 };
const gauge = { time: [0.2, 0.4, 0.6], value: [0.5, 0.52, 0.55] };
const channel = {
  version: 1,
  title: 'Channel',
  mesh: { x: [0, 4], cells: 20 },
  friction: { law: 'manning', n: 0.03 },
  initial: { level: 'x < 2 ? 0.7 : 0.4' },
  time: { end: 0.6 },
  observations: { gauge: { quantity: 'depth', at: 2.5, data: gauge, sigma: 0.01 } },
  controls: { 'friction.n': { bounds: [0.01, 0.3] } },
};

const all = (html, pattern) => [...html.matchAll(pattern)].map((match) => match[1]);
const headings = (html) => all(html, /<h2>(.*?)<\/h2>/g);
const figureTitles = (html) => all(html, /role="img"[^>]*><title>(.*?)<\/title>/g);
const rows = (html) => all(html, /<tr>(.*?)<\/tr>/g).map((row) => all(row, /<td[^>]*>(.*?)</g));
const expectNoGaps = (html) =>
  expect(html.replace(/base64,[^"]*/g, '')).not.toMatch(/NaN|undefined|Infinity|null/);

describe('the page', () => {
  test('every command writes one, with the sections that it has something for', async () => {
    const study = await Study.open(channel, { ...options, maps: true });
    const fit = ['Measured and simulated', 'Residuals'];
    const expected = {
      run: ['Controls', ...fit, 'Flow'],
      calibrate: ['Fitted values', ...fit, 'Convergence', 'Flow'],
      sensitivity: ['Controls', ...fit, 'Sensitivity', 'Flow'],
      check: ['Gradient test', 'Controls', ...fit],
    };
    for (const [command, sections] of Object.entries(expected)) {
      const folder = folderWith();
      expect(await writeResults(await study[command](), folder)).toContain('report.html');
      const html = readFileSync(join(folder, 'report.html'), 'utf8');
      expect(headings(html).filter((title) => sections.includes(title))).toEqual(sections);
      expect(headings(html)).not.toContain('Correlations');
      expectNoGaps(html);
    }
  });

  test('samples, twins, assimilation and global indices each have a section', async () => {
    const controls = { ...channel.controls, 'initial.level': { bounds: [0.4, 0.8] } };
    const data = {
      ...channel,
      initial: { level: 0.5 },
      controls,
      assimilation: { window: 0.2, until: 0.4 },
    };
    const study = await Study.open(data, options);
    const opened = (result, title) => {
      const html = formatReport(result);
      expect(headings(html)).toContain(title);
      expectNoGaps(html);
      return html;
    };
    const sampled = opened(await study.sample({ samples: 20, chains: 2 }), 'Samples');
    expect(figureTitles(sampled)).toContain('Draws of initial.level');
    expect(sampled).toContain('The chains have not mixed.');
    const twin = await study.twin({ truth: { 'initial.level': 0.61 }, repeats: 2 });
    expect(rows(opened(twin, 'Against the truth')).map((row) => row.slice(0, 3))).toContainEqual([
      'initial.level',
      '0.61',
      'm',
    ]);
    const cycled = opened(await study.assimilate(), 'Assimilation');
    expect(rows(cycled).map(([first]) => first)).toContain('0.2 s to 0.4 s');
    // Still water feels no friction.
    const global = opened(await study.globalSensitivity({ samples: 8 }), 'Global sensitivity');
    expect(rows(global)).toContainEqual(['friction.n', '0 ± 0', '0 ± 0', '0', '0']);
  });

  test('a fitted field comes with its errors, and each experiment with its flow', async () => {
    const input = {
      ...channel,
      controls: { bed: { as: 'field', spacing: 2, prior: { sigma: 0.01 } } },
      experiments: { low: { 'initial.level': 'x < 2 ? 0.6 : 0.4' } },
      optimiser: { maxIterations: 2 },
    };
    const html = formatReport(await (await Study.open(input, options)).calibrate());
    expect(figureTitles(html)).toEqual(
      expect.arrayContaining([
        'low.gauge at 2.5 m',
        'Standard deviation of bed',
        'What the data constrain of bed',
      ]),
    );
    expect(html).toMatch(/>95 % band<.*>before<.*>after<.*>measured</);
    expect(headings(html)).toContain('Flow in low');
    expectNoGaps(html);
  });

  test('a check with nothing to simulate still has its title and verdict', async () => {
    const study = await Study.open({ ...channel, controls: {} }, options);
    expect(formatReport(await study.check())).toMatch(/<h1>Channel<.*The case is valid/);
  });

  test('intervals, findings and correlations are shown as the result states them', async () => {
    const result = await run(channel, options);
    const free = { atBound: null, identifiable: true };
    Object.assign(result.summary, {
      status: 'stopped',
      warnings: [...'1234567'].map((number) => `warning ${number}`),
      optimiser: { method: 'lbfgsb', iterations: 1, evaluations: 3, reason: 'r', history: [9, 0] },
      controls: {
        level: {
          ...free,
          value: 1000.1234,
          unit: 'm',
          sd: 0.002,
          interval: [1000.1195, 1000.1273],
        },
        a: { ...free, value: 2, unit: 'm2/s', sd: null, interval: [1, null], identifiable: false },
        b: { unit: '', zones: { upper: { value: 5, atBound: 'upper' } } },
      },
      uncertainty: {
        findings: [{ message: 'a and b trade off' }],
        correlations: {
          names: ['a', 'b in upper'],
          matrix: [
            [1, -0.987],
            [-0.987, 1],
          ],
        },
      },
    });
    const html = formatReport(result);
    expect(html).toMatch(/Stopped before converging after 1 iteration\..*a and b trade off.*<h2>/);
    expect(rows(html).slice(1, 4)).toEqual([
      ['level', '1000.123', 'm', '1000.12 to 1000.127', '0.002', ''],
      ['a', '2', 'm²/s', 'above 1', 'unlimited', 'not determined by the data'],
      ['b in upper', '5', '', '', '', 'at its upper bound'],
    ]);
    expect(html).toMatch(/warning 5.*2 more under.*Fitted values.*warning 6.*warning 7/);
    expect(html).toContain('>−0.99<');
    expectNoGaps(html);
  });

  test('records are drawn as series, profiles or scatters, by how they lie', async () => {
    const depth = (data, more) => ({ quantity: 'depth', data, ...more });
    const spread = (step) => Array.from({ length: 10 }, (_, i) => (i + 1) * step);
    const value = [0.5, 0.5, 0.6, 0.6, 0.4, 0.4];
    const observations = {
      pair: depth({ x: [1, 3, 1, 3, 1, 3], time: [0.1, 0.1, 0.2, 0.2, 0.3, 0.3], value }),
      surveys: depth({ x: [1, 2, 3, 1, 2, 3], time: [0.1, 0.1, 0.1, 0.2, 0.2, 0.2], value }),
      drifter: depth({ x: spread(0.3), time: spread(0.05), value: spread(0.1) }),
      one: { quantity: 'depth', at: 1, time: 0.6, value: 0.5 },
      other: { quantity: 'depth', at: 2, time: 0.6, value: 0.5 },
      empty: depth({ time: [0.1], value: [null] }, { at: 1 }),
    };
    const html = formatReport(await run({ ...channel, observations }, options));
    expect(figureTitles(html).slice(0, 6)).toEqual([
      'pair at 1 m',
      'pair at 3 m',
      'surveys at 0.1 s',
      'surveys at 0.2 s',
      'drifter',
      'Single values of depth',
    ]);
    expect(html).not.toContain('2 sigma');
    expectNoGaps(html);
  });

  test.each([
    ['still water', { initial: { level: 1 } }],
    ['dry ground', { bed: 'x', initial: { depth: 0 } }],
    ['a high datum', { bed: 1000, initial: { level: 'x < 2 ? 1000.7 : 1000' } }],
    [
      'dry ground in 2D',
      { mesh: { x: [0, 4], y: [0, 0.01], cells: [4, 1] }, bed: 'x', initial: { depth: 0 } },
    ],
  ])('%s is drawn without a gap in the numbers', async (_, changes) => {
    const input = { ...channel, observations: {}, snapshots: { every: 0.25 }, ...changes };
    const result = await run(input, options);
    expect(headings(formatReport(result))).toContain('Flow');
    expectNoGaps(formatReport(result));
    expectNoGaps(formatReport(structuredClone(result)));
  });

  test('a fault in drawing does not cost the numbers', async () => {
    const result = await run(channel, options);
    const folder = folderWith({ 'report.html': 'older' });
    result.summary.observations = {};
    await expect(writeResults(result, folder)).rejects.toThrow();
    expect(readFileSync(join(folder, 'fit.csv'), 'utf8')).toContain('gauge');
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('could not be drawn');
  });
});

describe('thinning', () => {
  test('a line keeps the extremes of every column of pixels', () => {
    const series = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 50, maxLength: 300 });
    const property = fc.property(series, (y) => {
      const x = [...y.keys()];
      const [kept] = thinLine(x, y, (value) => value / 25);
      for (let start = 0; start < y.length; start += 25) {
        const own = kept.filter((row) => row >= start && row < start + 25).map((row) => y[row]);
        expect(own.length).toBeLessThanOrEqual(4);
        for (const extreme of [Math.min, Math.max])
          expect(extreme(...own)).toBe(extreme(...y.slice(start, start + 25)));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('a line breaks where values are missing', () => {
    expect(thinLine([0, 1, 2, 3, 4], [1, 1, NaN, 1, 1], (x) => x)).toEqual([
      [0, 1],
      [3, 4],
    ]);
  });

  test('one stray dot among 100,000 stays', () => {
    const x = new Float64Array(100_000).map((_, i) => i);
    const y = x.map((i) => (i === 54_321 ? 1 : 0));
    const kept = thinDots(x, y, scaleOf([0, 1e5], [0, 400]), scaleOf([0, 1], [0, 200]), 2);
    expect(kept).toContain(54_321);
    expect(kept).toHaveLength(201);
  });

  test('a map coarser than its grid keeps a single high or low cell, and the holes', async () => {
    const mesh = { x: [0, 40], y: [0, 40], cells: [40, 40], obstacles: ['x > 30 && y < 10'] };
    const study = await Study.open({ ...channel, mesh, observations: {} }, options);
    const own = problemsOf.get((await study.check()).summary).mesh;
    const spikes = { '3.5 3.5': 1, '16.5 37.5': -1 };
    const values = own.x.map((x, cell) => spikes[`${x} ${own.y[cell]}`] ?? 0);
    const expected = Array(16).fill((SHADES - 1) / 2);
    [expected[0], expected[3], expected[13]] = [SHADES - 1, OUTSIDE, 0];
    const scale = colourScale('signed', [values]);
    expect([...shadesOf(rasterOf(own, 4, 4), values, scale)]).toEqual(expected);
  });
});

test('colour scales span all frames, centre on zero, and let only spikes run off', () => {
  expect(
    colourScale('sequential', [
      [1, 2],
      [NaN, 5],
    ]).range,
  ).toEqual([1, 5]);
  expect(colourScale('depth', [[1, 2]]).range).toEqual([0, 2]);
  const values = [...Array(999).fill(-1), 50];
  expect(colourScale('signed', [values]).range).toEqual([-50, 50]);
  const spiky = colourScale('spiky', [values]);
  expect(spiky.range).toEqual([-1, 1]);
  expect([-1, 50, NaN].map(spiky.shadeOf)).toEqual([0, SHADES - 1, BLANK]);
});
