// A Redis server and workers on this machine, for the tests and the benchmark.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

export const hasRedis = !spawnSync('redis-server', ['--version']).error;

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A process that ends with this one. `until` waits for text that it has yet to write. */
export function start(file, args, options) {
  const child = spawn(file, args, options);
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  const ended = once(child, 'close').then(([status]) => (process.off('exit', kill), status));
  let output = '';
  const hear = (text) => child.emit('output', (output += text));
  child.stdout.on('data', hear);
  child.stderr.on('data', hear);
  return {
    ended,
    output: () => output,
    stop: (signal = 'SIGKILL') => (child.kill(signal), ended),
    until(pattern, from = output.length) {
      return new Promise((resolve, reject) => {
        const look = () => pattern.test(output.slice(from)) && resolve(child.off('output', look));
        child.on('output', look);
        look();
        ended.then(() => reject(new Error(`it ended without writing ${pattern}:\n${output}`)));
      });
    },
  };
}

/** It keeps nothing on disk. `settings` are further arguments of redis-server. */
export async function startRedis(port, ...settings) {
  const plain = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''];
  const server = start('redis-server', [...plain, ...settings]);
  await server.until(/Ready to accept/);
  return server;
}

export const startThalweg = (args, options) => start(process.execPath, [COMMAND, ...args], options);

export async function startWorker(queue, options) {
  const worker = startThalweg(['worker', '--queue', queue, '--threads', '1'], options);
  await worker.until(/ready for jobs/);
  return worker;
}
