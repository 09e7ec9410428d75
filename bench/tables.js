// Time to read a table of a million rows, against the least that any reader must do.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Case } from '../dist/case/case.js';
import { readRecords } from '../dist/case/columns.js';

const ROWS = 1e6;
const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
const file = join(folder, 'table.txt');
const numbers = (row) => [row / 10, (row % 977) / 7, Math.sin(row)].map((n) => n.toFixed(4));
const dated = (row) => [new Date(1.7e12 + row * 6e4).toISOString(), ...numbers(row).slice(1)];

async function processorSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

for (const [name, separator, cellsOf] of [
  ['commas', ',', numbers],
  ['blanks', ' ', numbers],
  ['decimal commas', ';', (row) => numbers(row).map((cell) => cell.replace('.', ','))],
  ['dates', ',', dated],
]) {
  const rows = Array.from({ length: ROWS }, (_, row) => cellsOf(row).join(separator));
  writeFileSync(file, `${['time', 'x', 'depth'].join(separator)}\n${rows.join('\n')}\n`);
  rows.length = 0;
  const source = new Case({
    mesh: { x: [0, 1], cells: 1 },
    initial: { level: 1 },
    time: { start: '2023-11-14T00:00Z', end: 1 },
  });
  const wanted = { roles: ['time', 'x'], names: ['depth'], unit: 'm' };
  const reading = await processorSeconds(() => readRecords(source, [], file, {}, wanted));
  const least = await processorSeconds(() =>
    readFileSync(file, 'utf8')
      .split('\n')
      .map((line) => line.split(separator).map(Number)),
  );
  console.log(
    `${name}: ${reading.toFixed(1)} s, ${(reading / least).toFixed(1)} times a bare split`,
  );
}
rmSync(folder, { recursive: true });
