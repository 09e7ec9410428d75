/* A law that a program gives as a function of tensors. A case file cannot hold one. */
import { z } from 'zod';
import { InputError } from '../errors.js';
import type { State } from '../tensor/state.js';
import { Tensor } from '../tensor/tensor.js';
import { field } from './declare.js';
import { section } from './section.js';

/** `constants` are those that the case lists beside the formula, and may be controls. */
export type Formula<Inputs> = (inputs: Inputs, constants: State) => Tensor;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function customLawSchema<Inputs>() {
  return section({
    law: z.literal('custom'),
    formula: z
      .custom<Formula<Inputs>>((value) => typeof value === 'function', {
        error: 'expected a function; only a program can give one, not a case file',
      })
      .meta({ description: 'A function of tensors, through the library only', not: {} }),
    constants: z
      .record(z.string(), field({ description: 'A constant of the formula', unit: '' }))
      .prefault({}),
  });
}

export function evaluateLaw<Inputs>(
  { formula, constants }: { formula: Formula<Inputs>; constants: State },
  inputs: Inputs,
): Tensor {
  const value: unknown = formula(inputs, constants);
  if (value instanceof Tensor) return value;
  throw new InputError(`the formula of a custom law must return a tensor, not ${String(value)}`);
}
