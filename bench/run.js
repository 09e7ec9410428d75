// npm run bench [-- SECTION ...] prints the tables of docs/performance.md.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { memory, size, speed, start, threads } from './cpu.js';
import { pathOf } from './tools.js';

/** A section that is a script of its own. */
const script = (name) => () => {
  console.log();
  execFileSync(process.execPath, [pathOf(name)], { stdio: 'inherit' });
};

const sections = { speed, threads, size, memory, start };
if (existsSync(pathOf('gpu.js'))) sections.gpu = script('gpu.js');
sections.sediment = script('sediment.js');
sections.queue = script('queue.js');
const usual = Object.keys(sections);
sections.schemes = script('schemes.js');
sections.report = script('report.js');
sections.tables = script('tables.js');

const chosen = process.argv.slice(2);
const stray = chosen.find((name) => !Object.hasOwn(sections, name));
if (stray) {
  console.error(`There is no section "${stray}"; use ${Object.keys(sections).join(', ')}.`);
  process.exit(2);
}
console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const name of chosen.length ? chosen : usual) sections[name]();
