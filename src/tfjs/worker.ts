/* Holds one case, and runs it whenever the thread that started it asks. */
import { workerData } from 'node:worker_threads';
import type { InputError } from '../errors.js';
import { Objective, finite } from '../inverse/objective.js';
import { buildProblem } from '../study/problem.js';
import { vjp } from '../tensor/differentiate.js';
import { concat } from '../tensor/ops.js';
import { zip } from '../tensor/state.js';
import { input } from '../tensor/tensor.js';
import type { Description, Question, Reply, Start } from './protocol.js';

const { port, signal, ...start } = workerData as Start;

function send(reply: Reply<unknown>): void {
  port.postMessage(reply);
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
}

function sendError({ name, message, reason, location }: Error & Partial<InputError>): void {
  send({ error: { name, message, reason, location } });
}

async function open(): Promise<Description> {
  const problem = await buildProblem(start.input, start.options);
  const { controls, mesh, observations, system, trace } = problem;
  const { objective } = trace;
  const groups = {
    observations: trace.simulated,
    outputs: trace.outputs,
    final: zip(
      system.columns,
      system.columns.map((name) => trace.final[name]),
    ),
  };
  const parts = (['observations', 'outputs', 'final'] as const).flatMap((group) =>
    Object.entries(groups[group]).map(([name, node]) => ({ group, name, node })),
  );
  const joined = concat([objective.cost, ...parts.map(({ node }) => node)]);
  const seed = input(joined.size);
  const gradients = vjp(
    [joined],
    controls.map(({ variable }) => variable),
    [seed],
  );

  const seeded = (cotangent: Float64Array): Objective =>
    new Objective(controls, objective.cost, undefined, [[seed, cotangent]]);
  const answer = async ({ values, cotangent }: Question): Promise<Float64Array[]> => {
    if (!cotangent) return objective.evaluate([joined], values);
    const arrays = await seeded(cotangent).evaluate(gradients, values);
    return arrays.map((gradient) => finite(gradient, 'gradient'));
  };
  port.on('message', (question: Question) =>
    answer(question).then((arrays) => send({ answer: arrays }), sendError),
  );

  return {
    start: Object.fromEntries(controls.map(({ name, start: values }) => [name, values])),
    cells: { x: mesh.x, y: mesh.y, area: mesh.area },
    measurements: Object.fromEntries(
      observations.map(({ name, samples }) => [
        name,
        {
          value: Float64Array.from(samples, ({ value }) => value),
          sigma: Float64Array.from(samples, ({ sigma }) => sigma),
        },
      ]),
    ),
    warnings: problem.warnings,
    parts: parts.map(({ group, name, node }) => ({ group, name, size: node.size })),
  };
}

// The other thread may be asleep until it hears something.
process.on('exit', () => sendError(new Error('the thread of the simulation has ended')));
await open().then((answer) => send({ answer }), sendError);
