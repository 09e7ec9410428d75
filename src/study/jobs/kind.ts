/* What a kind of job declares, so that it can run anywhere. */
import { z } from 'zod';
import { ComputationError, InputError, QueueError } from '../../errors.js';
import { decode } from '../../executor/encoding.js';
import type { Problem } from '../problem.js';

/** A job's outcome must depend on nothing but the case, `Shared` and its `Item`. */
export interface JobKind<Shared, Item, Outcome, Hooks = never> {
  name: string;
  schemas(problem: Problem): {
    shared: z.ZodType<Shared>;
    item: z.ZodType<Item>;
    outcome: z.ZodType<Outcome>;
  };
  /** Does once what the jobs of a batch have in common. Only a job on the driver has hooks. */
  prepare(problem: Problem, shared: Shared): Promise<Runner<Item, Outcome, Hooks>>;
}

export type Runner<Item, Outcome, Hooks> = (item: Item, hooks?: Hooks) => Promise<Outcome>;

/** NaN and the infinities included. */
export const anyNumber = z.custom<number>(
  (value) => typeof value === 'number',
  'expected a number',
);

export function numbers(length?: number): z.ZodType<Float64Array> {
  return z.custom<Float64Array>(
    (value) => value instanceof Float64Array && value.length === (length ?? value.length),
    `expected ${length ?? 'some'} numbers`,
  );
}

/** `what` names the data in the message, if they are not what the schema says. */
export function checked<Value>(schema: z.ZodType<Value>, data: unknown, what: string): Value {
  const result = schema.safeParse(data instanceof Uint8Array ? decoded(data) : data);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(
    `${what} is not valid: ${[path.join('.'), message].filter(Boolean).join(': ')}`,
  );
}

function decoded(bytes: Uint8Array): unknown {
  try {
    return decode(bytes);
  } catch {
    return undefined;
  }
}

/** A model that fails does so wherever it runs, so that is an answer and no reason to try again. */
type Answer<Outcome> = { outcome: Outcome } | { failure: string };

export function answerOf<Outcome>(work: Promise<Outcome>): Promise<Answer<Outcome>> {
  return work.then(
    (outcome) => ({ outcome }),
    (error: unknown) => {
      if (error instanceof ComputationError) return { failure: error.message };
      throw error;
    },
  );
}

const answerSchema = z.union([
  z.strictObject({ failure: z.string() }),
  z.strictObject({ outcome: z.unknown() }),
]);

export function outcomeIn<Outcome>(bytes: Uint8Array, schema: z.ZodType<Outcome>): Outcome {
  try {
    const answer = checked(answerSchema, bytes, "a worker's answer");
    if ('failure' in answer) throw new ComputationError(answer.failure);
    return checked(schema, answer.outcome, "a worker's answer");
  } catch (error) {
    throw error instanceof InputError ? new QueueError(error.message) : error;
  }
}
