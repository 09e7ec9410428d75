// What a mobile bed costs, against clear water over the same uneven bed.
import { Study } from '../dist/index.js';
import { damBreak } from './problem.js';
import { BACKENDS, table } from './tools.js';

const REPEATS = 5;
const bedload = { diameter: 0.002, bedload: { law: 'meyer-peter-mueller' } };

/** The least processor time per cell-step, forward and with the gradient. */
async function costsOf(backend, problem, sediment) {
  const water = damBreak({ side: 128, steps: 300, uneven: true, adaptive: true, ...problem });
  const controls = { 'friction.n': {}, ...(sediment && { 'sediment.bedload.coefficient': {} }) };
  const study = await Study.open({ ...water, sediment, controls }, { backend, threads: 1 });
  const { cells, steps } = (await study.run()).summary;
  const costs = [];
  for (const command of ['cost', 'gradient']) {
    let least = Infinity;
    for (let repeat = 1; repeat <= REPEATS; repeat++) {
      const before = process.cpuUsage();
      // A new value each time, so that nothing can be remembered.
      await study[command]({ 'friction.n': 0.05 + 1e-9 * repeat });
      const { user, system } = process.cpuUsage(before);
      least = Math.min(least, user + system);
    }
    costs.push(least / (cells * steps));
  }
  return costs;
}

const row = table(
  'Bedload in 2D on one thread; the targets are 2.5 and 6',
  ...['back end', 'problem', 'cost over clear water', 'gradient in forward runs'],
);
for (const backend of BACKENDS) {
  for (const [name, problem, variants] of [
    ['grid', {}, { '': bedload, ', over rock': { ...bedload, thickness: 0.01 } }],
    ['triangles', { onTriangles: true }, { '': bedload }],
  ]) {
    const [clear] = await costsOf(backend, problem);
    for (const [suffix, sediment] of Object.entries(variants)) {
      const [forward, gradient] = await costsOf(backend, problem, sediment);
      row(`\`${backend}\``, name + suffix, forward / clear, gradient / forward);
    }
  }
}
