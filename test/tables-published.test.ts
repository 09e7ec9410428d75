/* Expected numbers are copied from the files, or counted in their READMEs. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DATA, hasData } from './helpers.js';
import { observeFile, tabulate } from './tables-helpers.js';

const FOOT = 0.3048;
const NOAA = { quantity: 'level', start: '2018-10-09T00:00Z', timeZone: 'UTC' };

describe.skipIf(!hasData)('published tables', () => {
  test.each([
    [
      'cadam-sill/G4_Experimental.csv',
      { columns: { time: 'X', value: 'Y' } },
      88,
      { time: 1.38, value: 0.01 },
    ],
    [
      'cadam-sill/G10_Experimental.csv',
      { columns: { time: 1, value: 2 } },
      undefined,
      { time: 3.38, value: 0.01 },
    ],
    [
      'wave-flume/test_measurement.txt',
      { columns: { value: 'Sensor2' }, unit: 'cm' },
      10_000,
      { time: 0.01, value: 8.8679262e-6 },
    ],
    [
      'wave-flume/mean_bc.txt',
      { timeStep: 0.01 },
      undefined,
      { time: 0, value: -0.002381022611e-2 },
    ],
    ['wave-flume/bed_profile.csv', { quantity: 'bed' }, undefined, { x: 1.5, value: 0 }],
    [
      'isolated-building/building_gauges_h.txt',
      { columns: { value: 'G6' } },
      3001,
      { time: 0, value: 0.4 },
    ],
    [
      'isolated-building/building_gauges_uv.txt',
      { columns: { value: 'G2 v' }, si: 'm/s' },
      undefined,
      { time: 1.92, value: -0.4661 },
    ],
    [
      'isolated-building/building_vel_t03.txt',
      { quantity: 'u', si: 'm/s', plan: true, xOffset: 7.55, yOffset: 1.8 },
      undefined,
      { x: 9.32, y: -0.02, value: 0.34586176 },
    ],
    [
      'isolated-building/poly/dam_1.csv',
      { quantity: 'bed', plan: true },
      4,
      { x: 6.75, y: 0, value: 1 },
    ],
    [
      'debris-flume/SGM_rough_all_data.txt',
      { table: 1, columns: { value: 'h', sigma: 'SD h' } },
      2001,
      { time: 0, value: 4.91e-5, sigma: 0.000232345 },
    ],
    [
      'debris-flume/SG_smooth_all_data.txt',
      { table: 2, columns: { value: 'pbed', sigma: false }, si: 'Pa' },
      2500,
      { time: 0.59, value: 6.71 },
    ],
    ['mobile-bed-dam-break/G2_exp.csv', { quantity: 'level' }, 21, { time: 0, value: 0.114367816 }],
    [
      'mobile-bed-dam-break/S2_exp3.csv',
      { quantity: 'bed' },
      undefined,
      { x: 0.50877193, value: 0.095 },
    ],
    [
      'settling-flume/wang_ribberink_1986_table1.csv',
      { columns: { value: 'mean' }, where: { run: 2 }, unit: 'mg/l', si: 'kg/m3' },
      6,
      { x: 0.1, value: 0.1438 },
    ],
    [
      'rhine-wesel/fo1_wesel.txt',
      {
        plan: true,
        rows: [2, 92],
        columns: { x: 'xli', y: 'yli', x2: 'xre', y2: 4, value: 'nw97' },
      },
      91,
      { x: 6298.387, y: 583.368, x2: 6753.903, y2: 157.562, value: 13.12 },
    ],
    ['rhine-wesel/t2d_wesel.qsl', { columns: { value: 'SL(2)' } }, 7, { time: 0, value: 11.82 }],
    [
      'rhine-wesel/t2d_wesel.qsl',
      { columns: { value: 'Q(1)' }, si: 'm3/s', rows: [2, 7] },
      6,
      { time: 600, value: 530 },
    ],
    [
      'formats/gauges/RDB1Example.txt',
      { quantity: 'discharge', si: 'm3/s', start: '2012-08-31' },
      31,
      { time: 86_400, value: 191 * FOOT ** 3 },
    ],
    [
      'formats/gauges/CO-OPS__8729108__wl.csv',
      { ...NOAA, unit: 'ft' },
      725,
      { time: 0, value: 2.421 * FOOT },
    ],
  ])('%s (%#)', async (name, settings, count, first) => {
    const records = await observeFile(join(DATA, name), settings);
    if (count) expect(records.value).toHaveLength(count);
    expect(Object.keys(records).sort()).toEqual(Object.keys(first).sort());
    for (const [role, value] of Object.entries(first))
      expect(records[role][0]).toBeCloseTo(value, 11);
  });

  test('all nine debris-flow tables', async () => {
    const counts = [];
    for (const name of ['SGM_rough', 'SG_rough', 'SG_smooth'])
      for (const table of [1, 2, 3]) {
        const file = join(DATA, `debris-flume/${name}_all_data.txt`);
        counts.push((await observeFile(file, { table, columns: { value: 'h' } })).value.length);
      }
    expect(counts).toEqual([...Array(6).fill(2001), 2491, 2500, 2001]);
  });

  test('all twelve bed surveys', async () => {
    const folder = join(DATA, 'mobile-bed-dam-break');
    let count = 0;
    for (const name of readdirSync(folder).filter((name) => name.startsWith('S')))
      count += (await observeFile(join(folder, name), { quantity: 'bed' })).value.length;
    expect(count).toBe(1183);
  });

  test('a USGS rating', async () => {
    const file = join(DATA, 'formats/gauges/waterservices_ratings.txt');
    const { level, value } = await tabulate(file, ['rating'], ['level'], { si: 'm3/s' });
    expect(level).toHaveLength(11);
    expect(level[0]).toBeCloseTo(2.99 * FOOT, 12);
    expect(value[10]).toBeCloseTo(31_100 * FOOT ** 3, 9);
  });

  test('NOAA needs a unit', async () => {
    const file = join(DATA, 'formats/gauges/CO-OPS__8729108__wl.csv');
    await expect(observeFile(file, NOAA)).rejects.toThrow(/states no unit/);
  });
});
