import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Queue, QueueEvents, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import {
  freePort,
  hasRedis,
  startRedis,
  startThalweg,
  startWorker,
} from '../../scripts/local-queue.js';
import { decode, encode } from '../../src/executor/encoding.js';
import { parcelOf } from '../../src/executor/executor.js';
import { PREFIX, QUEUE, Store } from '../../src/executor/queue/store.js';
import { QueueError, Study, calibrate } from '../../src/index.js';
import { folderWith } from '../helpers.js';
import { comparable, fit, floods, steady } from './job-cases.js';
import { options } from '../uncertainty-cases.js';

const canRun = hasRedis || Boolean(process.env.CI);
const urlOf = (port, user = '') => `redis://${user}127.0.0.1:${port}`;

function stoppedAtEnd(started) {
  onTestFinished(() => started.stop());
  return started;
}

function client(url) {
  const redis = new Redis(url, { maxRetriesPerRequest: null });
  onTestFinished(() => redis.disconnect());
  return redis;
}

describe.runIf(canRun)('with a worker', () => {
  let [queue, server, worker] = [process.env.THALWEG_TEST_REDIS];
  beforeAll(async () => {
    if (!queue) {
      const port = await freePort();
      [server, queue] = [await startRedis(port), urlOf(port)];
    }
    worker = await startWorker(queue, { cwd: tmpdir() });
  });
  afterAll(() => Promise.all([worker.stop(), server?.stop()]));

  const starts = { optimiser: { starts: 3 } };
  test.each([
    ['columns of a Jacobian', fit, 'calibrate', {}, /tangent run 1/],
    ['starts', { ...steady, ...starts }, 'calibrate', {}, /start 3/],
    ['experiments', { ...steady, experiments: floods }, 'calibrate', {}, /adjoint run 3/],
    ['samples', steady, 'globalSensitivity', { samples: 8 }, /sample 8/],
    ['chains', fit, 'sample', { samples: 8, chains: 2 }, /chain 2/],
    ['twins', { ...fit, ...starts }, 'twin', { repeats: 3 }, /twin 3/],
  ])('%s give the local result, bit for bit', async (_, data, command, settings, job) => {
    const sent = worker.until(new RegExp(`finished ${job.source}`));
    const [there, here] = await Promise.all(
      [queue, undefined].map(async (queue) =>
        (await Study.open(data, { ...options, queue }))[command](settings),
      ),
    );
    expect(comparable(there)).toEqual(comparable(here));
    await sent;
    expect(await client(queue).keys(`${PREFIX}:answer:*`)).toEqual([]);
  });

  test('files travel, with those that are only found beside others', async () => {
    const grid = 'ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n0 0.1\n0.2 0.3\n';
    const data = {
      mesh: { x: [0, 0.6], y: [0, 0.6], cells: [3, 3] },
      bed: { file: 'Data/BED.asc', unit: 'm' },
      initial: { level: 1 },
      time: { end: 0.1 },
      observations: { gauge: { quantity: 'depth', at: [0.1, 0.1], file: 'gauge.csv' } },
      controls: { 'initial.level': {} },
    };
    const folder = folderWith({
      'case.json': JSON.stringify(data),
      'data/bed.asc': grid,
      'data/bed.prj': 'PROJCS["local",UNIT["Foot",0.3048]]',
      'gauge.csv': 'time,value\n0.1,0.7\n',
    });
    const here = await calibrate(join(folder, 'case.json'), options);
    const study = await Study.open(join(folder, 'case.json'), { ...options, queue });
    rmSync(folder, { recursive: true });
    expect(comparable(await study.calibrate())).toEqual(comparable(here));
  });

  test('jobs that are not what a driver sends are refused, and reach no file', async () => {
    const connection = client(queue);
    const [jobs, events] = [Queue, QueueEvents].map(
      (Kind) => new Kind(QUEUE, { connection, prefix: PREFIX, lastEventId: '0' }),
    );
    const [store, driver] = [new Store(connection), crypto.randomUUID()];
    await store.meet('driver', driver);
    const failureOf = async (data) =>
      (await jobs.add('odd', data)).waitUntilFinished(events).catch(({ message }) => message);
    const send = async (recipe, kind, item) => {
      const study = { case: fit, options: {}, backend: 'wasm', files: [], ...recipe };
      const parcels = [study, { kind, shared: null }, item].map((each) => parcelOf(encode(each)));
      await Promise.all(parcels.map((parcel) => store.supply(parcel)));
      const [first, shared, own] = parcels.map(({ hash }) => hash);
      return failureOf({ driver, study: first, shared, own });
    };
    const folder = folderWith({
      'case.json': JSON.stringify(fit),
      'bed.csv': 'x,bed\n0,0\n400,0\n',
    });
    const bed = { file: join(folder, 'bed.csv') };
    const pass = { name: 'forward', args: [new Float64Array(1e4)], reversed: false };
    expect(await failureOf({ run: 'something' })).toMatch(/no job of Thalweg/);
    expect(await send({ case: join(folder, 'case.json') })).toMatch(/did not come with the job/);
    expect(await send({ case: { ...fit, bed } })).toMatch(/cannot find/);
    expect(await send({ case: { ...fit, bedd: 0 } })).toMatch(/bedd/);
    expect(await send({}, 'script')).toMatch(/the job is not valid: kind/);
    expect(await send({}, 'sample', [[2, 0]])).toMatch(/the job is not valid/);
    expect(await send({}, 'march', { march: 0, pass, memory: {} })).toMatch(/not valid: args/);
    await Promise.all([jobs.close(), events.close()]);
  });

  test('a parcel may be larger than one value of Redis', async () => {
    const store = new Store(client(queue));
    const numbers = Float64Array.from({ length: 2.1e6 }, (_, i) => i);
    const parcel = parcelOf(encode(numbers));
    await store.supply(parcel);
    expect(decode(await store.fetch(parcel.hash)).at(-1)).toBe(numbers.at(-1));
    await store.remove('parcel', [parcel.hash]);
  });
});

describe.runIf(canRun)('trouble', () => {
  const ownRedis = async (...settings) => {
    const port = await freePort();
    stoppedAtEnd(await startRedis(port, ...settings));
    return port;
  };

  test('a study outlives a worker, its Redis and its own driver', async () => {
    const port = await freePort();
    const password = ['--requirepass', 'p@ss-word'];
    const queue = urlOf(port, ':p%40ss-word@');
    const server = stoppedAtEnd(await startRedis(port, ...password));
    const workers = (await Promise.all([0, 1].map(() => startWorker(queue)))).map(stoppedAtEnd);
    const data = { ...fit, mesh: { x: [0, 400], cells: 300 } };
    const cwd = folderWith({ 'reach.json': JSON.stringify(data) });
    const drive = (...flags) =>
      stoppedAtEnd(
        startThalweg(
          [
            'sensitivity',
            'reach.json',
            '--global',
            '--samples',
            '20',
            '--backend',
            'wasm',
            ...flags,
          ],
          { cwd, env: { ...process.env, THALWEG_QUEUE: queue } },
        ),
      );
    const first = drive();
    await Promise.race(workers.map((worker) => worker.until(/(finished[^]*){2}/)));
    await server.stop();
    stoppedAtEnd(await startRedis(port, ...password));
    const isAtWork = (worker) => worker.until(/connected .* again[^]*finished[^]*started/, 0);
    const victim = await Promise.race(workers.map((worker) => isAtWork(worker).then(() => worker)));
    await Promise.all([victim.stop(), first.stop()]);
    const second = drive('--resume');

    const here = await (await Study.open(data, options)).globalSensitivity({ samples: 20 });
    expect(await second.ended).toBe(0);
    const folder = join(cwd, 'out/reach');
    const result = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
    expect(result.global).toEqual(here.summary.global);
    // Only the jobs that were running, or whose answers Redis lost, are done twice.
    const logs = workers.map((worker) => worker.output()).join('');
    expect(logs.match(/started/g).length).toBeLessThanOrEqual(20 + 6);
    expect(existsSync(join(folder, 'sensitivity-resume.journal'))).toBe(false);
    const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
    expect([logs, first.output(), second.output(), ...files].join()).not.toMatch(/ss-word/);
    expect(await workers.find((worker) => worker !== victim).stop('SIGTERM')).toBe(0);
  });

  test('a job that always fails is tried three times, and reported', async () => {
    const queue = urlOf(await ownRedis());
    const tries = [];
    const fail = async ({ name }) => {
      tries.push(name);
      throw new Error('out of memory');
    };
    const worker = new Worker(QUEUE, fail, { connection: client(queue), prefix: PREFIX });
    const data = { ...fit, controls: { 'friction.n': {} } };
    const error = await calibrate(data, { ...options, queue }).catch((error) => error);
    await worker.close();
    expect(error).toBeInstanceOf(QueueError);
    expect(error.message).toBe('tangent run 1 failed: out of memory (tried 3 times)');
    expect(tries).toHaveLength(3);
  });

  test('no workers, and workers of another version, are each named', async () => {
    const queue = urlOf(await ownRedis());
    const attempt = (database) =>
      calibrate(fit, { ...options, queue: `${queue}/${database}`, queueWait: 1 });
    await client(`${queue}/1`)
      .pipeline()
      .sadd(`${PREFIX}:worker:versions`, '0.0.1')
      .set(`${PREFIX}:worker:alive:0.0.1`, 1)
      .exec();
    await Promise.all([
      expect(attempt(0)).rejects.toThrow(/no workers on redis:.*thalweg worker --queue/),
      expect(attempt(1)).rejects.toThrow(/run Thalweg 0\.0\.1, and take no jobs from this version/),
    ]);
  });

  test('a Redis that is absent or refuses is named, and the password is not', async () => {
    const port = await ownRedis('--requirepass', 'right');
    const failure = (queue) => calibrate(fit, { ...options, queue }).catch((error) => error.stack);
    for (const [queue, message] of [
      [urlOf(await freePort(), ':hidden@'), /cannot reach Redis at redis:\/\/127.*nothing listens/],
      [urlOf(port, ':hidden@'), /refused the password/],
      [urlOf(port), /needs a password/],
      [urlOf(port, ':hid/hidden@'), /must be a URL/],
    ]) {
      const text = await failure(queue);
      expect(text).toMatch(message);
      expect(text).not.toMatch(/hidden/);
    }
    const misplaced = startThalweg([
      'assimilate',
      'case.yaml',
      `--queue=${urlOf(port, ':hidden@')}`,
    ]);
    expect([await misplaced.ended, misplaced.output()]).toEqual([
      2,
      expect.not.stringMatching(/hidden/),
    ]);
  });

  test('TLS works with a certificate that is trusted, and only then', async () => {
    const cwd = folderWith();
    const [key, certificate] = [join(cwd, 'key.pem'), join(cwd, 'certificate.pem')];
    const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test';
    const subject = ['-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      [...request.split(' '), ...subject, '-keyout', key, '-out', certificate],
      { stdio: 'ignore' },
    );
    const port = await freePort();
    const files = ['--tls-cert-file', certificate, '--tls-key-file', key];
    stoppedAtEnd(
      await startRedis(0, '--tls-port', `${port}`, ...files, '--tls-auth-clients', 'no'),
    );
    const queue = `rediss://127.0.0.1:${port}`;
    await expect(calibrate(fit, { ...options, queue })).rejects.toThrow(/NODE_EXTRA_CA_CERTS/);

    const trusting = { cwd, env: { ...process.env, NODE_EXTRA_CA_CERTS: certificate } };
    writeFileSync(join(cwd, 'fit.json'), JSON.stringify(fit));
    const driver = startThalweg(
      ['calibrate', 'fit.json', '--backend', 'wasm', '--queue', queue],
      trusting,
    );
    const worker = stoppedAtEnd(await startWorker(queue, trusting));
    expect([await driver.ended, worker.output()]).toEqual([0, expect.stringMatching(/finished/)]);
  });
});

test('code cannot be sent to a queue', async () => {
  const queue = 'redis://127.0.0.1:1';
  const cost = ({ misfit }) => misfit;
  await expect(Study.open(fit, { ...options, queue, cost })).rejects.toThrow(
    /^cost: a queue carries only data/,
  );
});
