import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, writeResults } from '../src/index.js';
import { folderWith } from './helpers.js';

const FLUME = {
  mesh: { x: [0, 3], y: [0, 1], cells: [6, 3] },
  bed: '0.1 * sin(x + y)',
  initial: { level: 'x < 1 ? 1 : 0.5' },
  time: { end: 0.3 },
};

test('final.csv and fit.csv read back', async () => {
  const folder = folderWith();
  const gauge = {
    quantity: 'depth',
    at: [1.2, 0.4],
    data: { time: [0.1, 0.2], value: [0.6, 0.7] },
  };
  const first = await run({ ...FLUME, observations: { gauge } });
  await writeResults(first, folder);
  const again = await run({
    ...FLUME,
    bed: { file: join(folder, 'final.csv') },
    observations: {
      gauge: { quantity: 'depth', file: join(folder, 'fit.csv'), where: { observation: 'gauge' } },
    },
  });
  expect(again.final).toEqual(first.final);
  expect(again.summary.cost).toEqual(first.summary.cost);
});

test('a case in dates and local units gives the result of one in SI', async () => {
  const folder = folderWith({
    'inflow.csv':
      'Datum;Uhrzeit;Q (l/s)\r\n01.03.2024;01:00:02;300,0\r\n01.03.2024;01:00:00;100,0\r\n',
  });
  const withInflow = (discharge, time) =>
    run({ ...FLUME, boundaries: { left: { discharge } }, time });
  const clean = await withInflow(
    {
      points: [
        [0, 0.1],
        [2, 0.3],
      ],
    },
    { end: 2 },
  );
  const dated = await withInflow(
    { file: join(folder, 'inflow.csv'), timeZone: 'Europe/Berlin' },
    { start: '2024-03-01T00:00Z', end: '2024-03-01T00:00:02Z' },
  );
  expect(dated.final).toEqual(clean.final);
});
