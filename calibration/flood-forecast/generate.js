// Writes levels.csv from the true inflow. Run it in a built checkout of Thalweg.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Study } from 'thalweg';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const gauges = ['weir', 'bridge', 'town'];
const times = Array.from({ length: 54 }, (_, i) => 600 * (i + 1));
const write = (level) => {
  const rows = times.map((time, row) => [time, ...gauges.map((_, gauge) => level(gauge, row))]);
  writeFileSync(beside('levels.csv'), `${[['time', ...gauges], ...rows].join('\n')}\n`);
};

// A twin takes only the times from the file.
write(() => 0);
const study = await Study.open(beside('case.yaml'), { set: { 'optimiser.maxIterations': 0 } });
const truth = { 'boundaries.left.discharge': '1 + 3.5 * exp(-((t - 21600) / 10800)^2)' };
const { fit } = await study.twin({ truth });
write((gauge, row) => fit.observed[gauge * times.length + row].toFixed(3));
