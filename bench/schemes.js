// The error in a recovered n and in a recovered bed, against the time that the fit takes.
import { calibrate } from '../dist/index.js';
import { table } from './tools.js';

/** One period of MacDonald's undulating channel (Delestre et al. 2013), which is known exactly. */
const [LENGTH, DISCHARGE, ROUGHNESS, GRAVITY] = [1000, 2, 0.03, 9.81];
const depthAt = (x) => 9 / 8 + Math.sin((Math.PI * x) / 500) / 4;
const kineticAt = (x) => (DISCHARGE / depthAt(x)) ** 2 / (2 * GRAVITY);
const frictionSlope = (x) => (ROUGHNESS * DISCHARGE) ** 2 / depthAt(x) ** (10 / 3);

function levelAt(x) {
  const panels = 2000;
  const width = (LENGTH - x) / panels;
  let head = depthAt(LENGTH) + kineticAt(LENGTH);
  for (let from = x, i = 0; i < panels; i++, from += width) {
    const ends = frictionSlope(from) + frictionSlope(from + width);
    head += (width * (ends + 4 * frictionSlope(from + width / 2))) / 6;
  }
  return head - kineticAt(x);
}
const bedAt = (x) => levelAt(x) - depthAt(x);

const centres = (count) => Array.from({ length: count }, (_, i) => ((i + 0.5) * LENGTH) / count);
const exactly = (quantity, of, x) => ({ quantity, data: { x, value: x.map(of) }, sigma: 0.001 });
const channel = (scheme, cells) => ({
  scheme,
  mesh: { x: [0, LENGTH], cells },
  initial: { depth: 1, discharge: DISCHARGE },
  boundaries: { left: { discharge: DISCHARGE }, right: { level: levelAt(LENGTH) } },
  time: 'steady',
  optimiser: { method: 'levenberg-marquardt' },
});

/** Ten gauges of level, over the true bed, from n = 0.04. */
const roughness = {
  title: 'Error in n, %',
  caseOf: (scheme, cells) => ({
    ...channel(scheme, cells),
    bed: centres(cells).map(bedAt),
    friction: { law: 'manning', n: 0.04 },
    observations: { level: exactly('level', levelAt, centres(10)) },
    controls: { 'friction.n': {} },
  }),
  errorOf: ({ summary }) => 100 * Math.abs(summary.controls['friction.n'].value / ROUGHNESS - 1),
};

/** The level in every cell and one sounding, from a straight bed. */
const bed = {
  title: 'RMS error in the bed, mm',
  caseOf: (scheme, cells) => ({
    ...channel(scheme, cells),
    bed: `${bedAt(0)} * (1 - x / ${LENGTH})`,
    friction: { law: 'manning', n: ROUGHNESS },
    observations: {
      level: exactly('level', levelAt, centres(cells)),
      sounding: exactly('depth', depthAt, [50]),
    },
    controls: { bed: { as: 'field', regularisation: 'none' } },
  }),
  errorOf: ({ final }) =>
    (1000 * Math.hypot(...final.bed.map((level, i) => level - bedAt(final.x[i])))) / Math.sqrt(final.x.length),
};
const [which, scheme, ...counts] = process.argv.slice(2);
for (const cells of counts.map(Number)) {
  const study = {roughness, bed}[which];
  const c=process.cpuUsage();
  const result = await calibrate(study.caseOf(scheme, cells), { backend: 'wasm', threads: 1 });
  const s=result.summary;
  console.log(scheme, cells, study.errorOf(result).toPrecision(3), s.status, s.iterations, s.steps, s.cost.final.toPrecision(2), JSON.stringify(s.seconds), process.cpuUsage(c).user/1e6);
}
