// What the report costs, against the other result files of the same run.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../dist/index.js';
import { writeResults } from '../dist/study/write-results.js';

/** Seconds of processor time, which other work on the machine disturbs little. */
async function timed(work) {
  const before = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return [(user + system) / 1e6, value];
}

console.log('| cells | report (s) | other result files (s) | ratio | page (kB) |');
console.log('|---|---|---|---|---|');
for (const side of [20, 512, 1000]) {
  const result = await run(
    {
      version: 1,
      mesh: { x: [0, side], y: [0, side], cells: [side, side] },
      bed: 'sin(x / 17) * cos(y / 11)',
      initial: { level: '0.5 + 0.2 * sin((x + y) / 7)' },
      time: { end: 0.2 },
    },
    { backend: 'wasm', threads: 1 },
  );
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  // The first row includes loading the report's modules.
  const [report, page] = await timed(async () =>
    (await import('../dist/report/report.js')).formatReport(result),
  );
  const [others] = await timed(() => writeResults(result, folder));
  rmSync(folder, { recursive: true });
  const figures = [report, others, report / others].map((value) => value.toFixed(2));
  console.log(`| ${side * side} | ${figures.join(' | ')} | ${Math.round(page.length / 1000)} |`);
}
