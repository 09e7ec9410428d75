// Writes terrain.asc, a made-up valley with a winding channel: `node generate.js` in this folder.
import { writeFileSync } from 'node:fs';

const [columns, rows, size] = [50, 16, 10];
function ground(x, y) {
  const offChannel = y - 80 - 25 * Math.sin((2 * Math.PI * x) / 330);
  const sides = 2.5 * ((y - 80) / 80) ** 4;
  return 52 - 0.001 * x + sides - 1.8 * Math.exp(-((offChannel / 20) ** 2));
}
const lines = Array.from({ length: rows }, (_, row) =>
  Array.from({ length: columns }, (_, column) =>
    ground((column + 0.5) * size, (rows - row - 0.5) * size).toFixed(2),
  ).join(' '),
);
const header = { ncols: columns, nrows: rows, xllcorner: 0, yllcorner: 0, cellsize: size };
const entries = Object.entries(header).map((entry) => entry.join(' '));
writeFileSync('terrain.asc', `${[...entries, ...lines].join('\n')}\n`);
