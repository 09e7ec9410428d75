// Writes bed.csv and depth.csv: `node generate.js` in this folder.
import { writeFileSync } from 'node:fs';

const [gravity, discharge, n] = [9.81, 2, 0.033];
const bell = (x) => Math.exp(-16 * (x / 1000 - 0.5) ** 2);
const depth = (x) => Math.cbrt(4 / gravity) * (1 + bell(x) / 2);

// The bed on which that depth is steady: total head falls by the friction slope.
const frictionSlope = (x) => (n * discharge) ** 2 / depth(x) ** (10 / 3);
const energy = (x) => depth(x) + discharge ** 2 / (2 * gravity * depth(x) ** 2);
const bed = [];
for (let x = 1000, head = energy(x); x >= 0; x--) {
  bed.unshift(`${x},${(head - energy(x)).toFixed(9)}\n`);
  head += (frictionSlope(x) + 4 * frictionSlope(x - 0.5) + frictionSlope(x - 1)) / 6;
}
const gauges = Array.from({ length: 19 }, (_, i) => 50 * (i + 1));
writeFileSync('bed.csv', `x,bed\n${bed.join('')}`);
writeFileSync(
  'depth.csv',
  `x,depth\n${gauges.map((x) => `${x},${depth(x).toFixed(9)}\n`).join('')}`,
);
