/* Independent runs on this machine. */
import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { decode, encode } from '../../src/executor/encoding.js';
import { parcelOf } from '../../src/executor/executor.js';
import { JobThread } from '../../src/executor/job-thread.js';
import { Study, calibrate } from '../../src/index.js';
import { TimeLoop } from '../../src/solver/time-loop.js';
import { JOB_SCRIPT } from '../../src/study/jobs/jobs.js';
import { folderWith } from '../helpers.js';
import { comparable, fit, floods, steady } from './job-cases.js';
import { options } from '../uncertainty-cases.js';

afterEach(() => vi.restoreAllMocks());

/** Makes this thread's runs seem long, until a helper has done `count` jobs. */
function lagUntilHelped(count) {
  const ask = vi.spyOn(JobThread.prototype, 'ask');
  const helped = () => ask.mock.calls.filter(([, isAwaited]) => isAwaited !== false).length;
  const { forward } = TimeLoop.prototype;
  vi.spyOn(TimeLoop.prototype, 'forward').mockImplementation(async function (...given) {
    if (helped() < count) await new Promise((resolve) => setTimeout(resolve, 30));
    return forward.apply(this, given);
  });
  return helped;
}

test('data survive encoding, bit for bit', () => {
  const leaf = fc.oneof(
    fc.double(),
    fc.float64Array(),
    fc.string(),
    fc.constantFrom(null, undefined),
  );
  const data = fc.anything({ values: [leaf] });
  fc.assert(
    fc.property(data, (value) => void expect(decode(encode(value))).toEqual(value)),
    { seed: 1 },
  );
  expect(() => encode({ friction: [{ law: () => 0 }] })).toThrow(/friction\.0\.law/);
});

test('a thread opens a study once, whatever came between', async () => {
  const studies = [fit, steady].map((data) =>
    parcelOf(encode({ case: data, options: {}, backend: 'wasm', files: [] })),
  );
  const fetched = [];
  const thread = new JobThread({ script: JOB_SCRIPT, threads: 1 }, async (hashes) => {
    fetched.push(...hashes);
    return hashes.map((wanted) => studies.find(({ hash }) => hash === wanted).bytes);
  });
  const [shared, own] = [{ kind: 'sample', shared: null }, [[0.5, 0.5]]].map((data) =>
    parcelOf(encode(data)),
  );
  const answers = [];
  for (const i of [0, 1, 0])
    answers.push(decode(await thread.ask({ study: studies[i].hash, order: { shared, own } })));
  thread.stop();
  expect(fetched).toEqual(studies.map(({ hash }) => hash));
  expect(answers[0].outcome.costs[0]).toBeGreaterThan(0);
  expect(answers[2]).toEqual(answers[0]);
});

test('samples give the same result with a helper thread', async () => {
  const on = async (threads) =>
    (await Study.open(steady, { ...options, threads })).globalSensitivity({ samples: 128 });
  const alone = await on(1);
  const helped = lagUntilHelped(4);
  expect(comparable(await on(2))).toEqual(comparable(alone));
  expect(helped()).toBeGreaterThanOrEqual(4);
});

test('experiments give the same gradients with a helper thread', async () => {
  const open = (threads) => Study.open({ ...steady, experiments: floods }, { ...options, threads });
  const [alone, shared] = [await open(1), await open(2)];
  const at = (i) => ({ 'friction.n': 0.03 + 0.001 * (i % 7) });
  const gradients = [];
  for (const helped = lagUntilHelped(4); helped() < 4;)
    gradients.push(await shared.gradient(at(gradients.length)));
  for (const [i, each] of gradients.entries()) expect(await alone.gradient(at(i))).toEqual(each);
});

test('a study that holds code stays on this thread', async () => {
  const ask = vi.spyOn(JobThread.prototype, 'ask');
  const now = vi.spyOn(performance, 'now');
  now.mockImplementation(() => 1000 * now.mock.calls.length);
  const study = await Study.open(fit, { ...options, threads: 2, cost: ({ misfit }) => misfit });
  expect((await study.globalSensitivity({ samples: 8 })).summary.global.samples).toBe(8);
  expect(ask).not.toHaveBeenCalled();
});

test('several starts are stopped and resumed to the same result', async () => {
  const data = { ...fit, optimiser: { starts: 4 } };
  const journal = join(folderWith(), 'journal');
  const whole = await calibrate(data, options);
  const controller = new AbortController();
  const at = whole.summary.optimiser.iterations - 2;
  const onProgress = ({ iteration }) => iteration === at && controller.abort();
  const part = await calibrate(data, {
    ...options,
    journal,
    signal: controller.signal,
    onProgress,
  });
  expect(part.summary.status).toBe('stopped');
  expect(part.summary.cost.final).toBeCloseTo(whole.summary.cost.final, 3);
  const runs = vi.spyOn(TimeLoop.prototype, 'forward');
  const resumed = await calibrate(data, { ...options, journal, resume: true });
  expect(comparable(resumed)).toEqual(comparable(whole));
  expect(runs.mock.calls.length).toBeLessThan(whole.summary.optimiser.evaluations / 2);
});

test.each([
  ['sample', { samples: 8, chains: 3 }],
  ['twin', { repeats: 6 }],
])('%s repeats only the jobs that its journal lacks', async (command, settings) => {
  const journal = join(folderWith(), 'journal');
  const study = await Study.open(fit, options);
  const runs = vi.spyOn(TimeLoop.prototype, 'forward');
  const whole = await study[command]({ ...settings, journal });
  const all = runs.mock.calls.length;
  truncateSync(journal, statSync(journal).size - 5);
  const resumed = await study[command]({ ...settings, journal, resume: true });
  expect(comparable(resumed)).toEqual(comparable(whole));
  expect(runs.mock.calls.length - all).toBeLessThan(all / 2);
});
