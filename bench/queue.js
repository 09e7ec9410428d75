// Two workers of one thread each against one, on jobs of a second or more.
import { Study } from '../dist/index.js';
import { freePort, hasRedis, startRedis, startWorker } from '../scripts/local-queue.js';
import { table } from './tools.js';

const JOBS = 12;
const JOB_SECONDS = 1.2;

/** Each sample of a global sensitivity is one job, here of three runs. */
const flume = (end) => ({
  mesh: { x: [0, 100], cells: 1000 },
  friction: { law: 'manning', n: 0.03 },
  initial: { depth: 1 },
  boundaries: { left: { discharge: 0.7 }, right: { depth: 1 } },
  time: { end },
  observations: { depth: { quantity: 'depth', at: 10, time: end, value: 1.1, sigma: 0.01 } },
  controls: { 'friction.n': { bounds: [0.02, 0.04] } },
});

async function seconds(work) {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

async function lengthOfRun() {
  const trial = await Study.open(flume(200), { threads: 1 });
  let least = Infinity;
  for (const n of [0.021, 0.025, 0.03, 0.035])
    least = Math.min(least, await seconds(() => trial.cost({ 'friction.n': n })));
  return (200 * JOB_SECONDS) / (3 * least);
}

/** The time from the first job to the last, once every thread has compiled the model. */
async function timeOf(data, options, samples = JOBS) {
  let ended;
  const onProgress = ({ kind }) => kind === 'task' && (ended = performance.now());
  const study = await Study.open(data, { ...options, onProgress });
  await study.globalSensitivity({ samples: 8 });
  // The study's own run and gradient come before the jobs, and are timed apart.
  const own = await seconds(() => study.sensitivity());
  const began = performance.now();
  await study.globalSensitivity({ samples });
  return (ended - began) / 1000 - own;
}

const row = table(
  'Independent runs; the target for two workers is 1.7',
  ...['where', 'jobs', 'seconds', 'seconds a job', 'gain'],
);
const data = flume(await lengthOfRun());
const rows = async (name, timeWith) => {
  const times = [await timeWith(1), await timeWith(2)];
  times.forEach((time, i) =>
    row(`${i + 1} ${name}${i ? 's' : ''}`, JOBS, time, time / JOBS, times[0] / time),
  );
};
await rows('local thread', (threads) => timeOf(data, { threads }));
if (hasRedis) {
  const port = await freePort();
  const queue = `redis://127.0.0.1:${port}`;
  const processes = [await startRedis(port)];
  await rows('worker', async () => {
    processes.push(await startWorker(queue));
    return timeOf(data, { queue, threads: 1 });
  });
  const empty = await timeOf(flume(0.01), { queue, threads: 1 }, 2000);
  row('2 workers, jobs of one step', 2000, empty, empty / 2000, '-');
  await Promise.all(processes.map(({ stop }) => stop()));
} else console.log('\nThe workers were left out, since redis-server is not installed.');
