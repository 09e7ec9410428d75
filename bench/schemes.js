// What each scheme costs, and the error in a recovered n and bed against the time that the fit takes.
import { calibrate, run } from '../dist/index.js';
import { table } from './tools.js';

const ONE_THREAD = { backend: 'wasm', threads: 1 };

/** A long wave in a closed basin. */
const seiche = (scheme, mesh, end) => ({
  scheme,
  mesh,
  bed: '0.2 * sin(x / 20)',
  friction: { law: 'manning', n: 0.03 },
  initial: { level: '2 + 0.05 * cos(pi * x / 200)' },
  time: { end },
});
const BASINS = [
  [{ x: [0, 200], cells: 2000 }, 40],
  [{ x: [0, 200], y: [0, 200], cells: [64, 64] }, 200],
];
const ANY_GRID = [
  ...['hllc', 'aroe', 'hlls', 'hllem', 'path-conservative', 'force', 'muscl', 'prebalanced'],
  ...['slic', 'muscl-hancock', 'weno5', 'dg', 'all-froude'],
];
const LINES_ONLY = ['global-flux', 'global-flux-fv', 'weno-balanced', 'ader'];

const secondsOf = async (scheme, basin) =>
  (await run(seiche(scheme, ...basin), ONE_THREAD)).summary.seconds.solve;
const costRow = table(
  "Time of a run over that of hllc, at each scheme's own step",
  'scheme',
  '1D',
  '2D',
);
let units;
for (const scheme of [...ANY_GRID, ...LINES_ONLY]) {
  const times = [];
  for (const basin of BASINS.slice(0, LINES_ONLY.includes(scheme) ? 1 : 2))
    times.push(Math.min(await secondsOf(scheme, basin), await secondsOf(scheme, basin)));
  units ??= times;
  costRow(scheme, ...units.map((unit, i) => times[i] / unit));
}

/** An undulating channel after MacDonald et al. (1997), whose steady flow is known exactly. */
const [END, PERIOD, DISCHARGE, ROUGHNESS, GRAVITY] = [5000, 1000, 2, 0.03, 9.81];
const depthAt = (x) => 9 / 8 + Math.sin((2 * Math.PI * x) / PERIOD) / 4;
const kineticAt = (x) => (DISCHARGE / depthAt(x)) ** 2 / (2 * GRAVITY);
const frictionSlope = (x) => (ROUGHNESS * DISCHARGE) ** 2 / depthAt(x) ** (10 / 3);

function levelAt(x) {
  const panels = 2000;
  const width = (END - x) / panels;
  let head = depthAt(END) + kineticAt(END);
  for (let from = x, i = 0; i < panels; i++, from += width) {
    const ends = frictionSlope(from) + frictionSlope(from + width);
    head += (width * (ends + 4 * frictionSlope(from + width / 2))) / 6;
  }
  return head - kineticAt(x);
}
const bedAt = (x) => levelAt(x) - depthAt(x);

const centres = (length, count) =>
  Array.from({ length: count }, (_, i) => ((i + 0.5) * length) / count);
const exactly = (quantity, of, x) => ({ quantity, data: { x, value: x.map(of) }, sigma: 0.001 });
const channel = (length, cells) => ({
  mesh: { x: [0, length], cells },
  initial: { depth: 1, discharge: DISCHARGE },
  boundaries: { left: { discharge: DISCHARGE }, right: { level: levelAt(length) } },
  time: 'steady',
  optimiser: { method: 'levenberg-marquardt' },
});

const roughness = {
  title: 'n from 24 gauges of level, starting at 0.04',
  unit: 'error, %',
  meshes: {
    hllc: [100, 400, 1600, 2260, 3200],
    muscl: [50, 70, 100, 140, 200, 400],
    weno5: [50, 70, 100, 140, 200, 400],
    'global-flux': [50, 70, 100, 140, 200, 400],
  },
  caseOf: (cells) => ({
    ...channel(END, cells),
    bed: centres(END, cells).map(bedAt),
    friction: { law: 'manning', n: 0.04 },
    observations: { level: exactly('level', levelAt, centres(END, 24)) },
    controls: { 'friction.n': {} },
  }),
  errorOf: ({ summary }) => 100 * Math.abs(summary.controls['friction.n'].value / ROUGHNESS - 1),
};

const bed = {
  title: 'The bed of one period from the level in every cell and one sounding, starting straight',
  unit: 'RMS error, mm',
  meshes: {
    hllc: [25, 50, 100],
    muscl: [25, 50, 100],
    weno5: [16, 25, 50],
    'global-flux': [16, 25, 50],
  },
  caseOf: (cells) => ({
    ...channel(PERIOD, cells),
    bed: `${bedAt(0)} + x * ${(bedAt(PERIOD) - bedAt(0)) / PERIOD}`,
    friction: { law: 'manning', n: ROUGHNESS },
    observations: {
      level: exactly('level', levelAt, centres(PERIOD, cells)),
      sounding: exactly('depth', depthAt, [50]),
    },
    controls: { bed: { as: 'field', regularisation: 'none' } },
  }),
  errorOf: ({ final: { x, bed } }) =>
    (1000 * Math.hypot(...bed.map((level, i) => level - bedAt(x[i])))) / Math.sqrt(x.length),
};

for (const { title, unit, meshes, caseOf, errorOf } of [roughness, bed]) {
  const row = table(title, 'scheme', 'cells', unit, 'seconds to solve', 'with compiling');
  for (const [scheme, counts] of Object.entries(meshes)) {
    for (const cells of counts) {
      const result = await calibrate({ ...caseOf(cells), scheme }, ONE_THREAD);
      const { solve, total } = result.summary.seconds;
      row(scheme, `${cells}`, errorOf(result), solve, total);
    }
  }
}
