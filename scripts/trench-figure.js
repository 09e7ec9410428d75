// Calibrates the shipped trench and draws docs/trench.svg. Run `npm run build` first.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Study } from '../dist/index.js';
import { chart } from '../dist/report/draw/chart.js';
import { INK } from '../dist/report/draw/colours.js';
import { WIDTH } from '../dist/report/draw/frame.js';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const study = await Study.open(inProject('calibration/trench/case.yaml'), {
  backend: 'wasm',
  threads: 1,
  set: { snapshots: { times: [0] } },
});
const before = await study.run();
const after = await study.calibrate();

const { x } = after.final;
const error = ({ summary }) => `RMSE ${(1000 * summary.observations.survey.rmse).toFixed(1)} mm`;
const { svg } = chart({
  title: 'A trench after 15 hours in a current from the left (measurements: van Rijn 1986)',
  width: WIDTH.full,
  height: 250,
  x: { label: 'x (m)' },
  y: { label: 'bed (m)' },
  series: [
    { kind: 'line', label: 'initial bed', colour: '#aab1bb', x, y: before.snapshots.frames[0].bed },
    {
      kind: 'dashes',
      label: `before calibration, ${error(before)}`,
      colour: INK.before,
      x,
      y: before.final.bed,
    },
    {
      kind: 'line',
      label: `after calibration, ${error(after)}`,
      colour: INK.after,
      x,
      y: after.final.bed,
    },
    {
      kind: 'dots',
      label: 'measured',
      colour: INK.measured,
      x: after.fit.x,
      y: after.fit.observed,
    },
  ],
});
writeFileSync(inProject('docs/trench.svg'), `${svg.source}\n`);
