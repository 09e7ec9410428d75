/* The finite differences that serve every gas. */
import { z } from 'zod';
import type { Axis } from '../../mesh/axis.js';
import { compactWenoRule, wenoRule } from '../../schemes/grid/face-rules.js';
import type { Point } from '../../schemes/grid/law.js';
import type { Balance, GridProblem } from '../../schemes/grid/problem.js';
import { type GridScheme, type WenoChoice, wenoOf } from '../../schemes/grid/scheme.js';
import { upwindWeno } from '../../schemes/grid/upwind-weno.js';
import { section } from '../section.js';
import type { GasLaw } from './gas-law.js';

export type GasProblem = GridProblem & { law: GasLaw };

/** A scheme but for its steps in time. */
export interface InSpace extends Omit<GridScheme, 'advance'> {
  balanceAlong(axis: Axis, cells: Point): Balance;
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function weightsShape(fallback: 'js' | 'yc') {
  return {
    weights: z
      .enum(['js', 'yc', 'z', 'teno', 'linear'])
      .default(fallback)
      .describe('linear suits smooth flows only; teno makes the cost jump'),
    epsilon: z
      .number()
      .positive()
      .optional()
      .describe('The square of a change that counts as smooth, as a share of a typical value'),
  };
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function differenceSchemes<Stepper extends z.ZodType>(
  weights: 'js' | 'yc',
  stepper: Stepper,
) {
  const shape = {
    ...weightsShape(weights),
    upwinding: z.enum(['roe', 'rusanov']).default('roe'),
    balanced: z.boolean().default(true).describe('false takes the source point by point'),
    stepper,
  };
  return [
    section({ name: z.literal('weno5'), order: z.literal([3, 5, 7]).default(5), ...shape }),
    section({ name: z.literal('compact-weno5'), ...shape }),
  ] as const;
}

type DifferenceOptions = z.output<ReturnType<typeof differenceSchemes<z.ZodString>>[number]>;

export function discontinuityOf({ weights }: WenoChoice): string | undefined {
  return weights === 'teno'
    ? 'TENO keeps or drops each stencil outright (scheme.weights: js does not)'
    : undefined;
}

export function finiteDifferences(problem: GasProblem, options: DifferenceOptions): InSpace {
  const weno = wenoOf(options, 1);
  const order = options.name === 'weno5' ? options.order : 5;
  const balances = problem.axes.map((axis) =>
    upwindWeno(problem, axis, {
      rule: options.name === 'weno5' ? wenoRule(axis, order, weno) : compactWenoRule(axis, weno),
      damping: problem.law[options.upwinding],
      isBalanced: options.balanced,
    }),
  );
  return {
    cfl: 0.6,
    gaugeWidth: order + 1,
    discontinuity: discontinuityOf(options),
    balanceAlong: (axis, cells) => balances[axis.index](cells),
  };
}
