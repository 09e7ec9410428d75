import type { GridScheme } from '../../schemes/grid/scheme.js';
import type { State } from '../../tensor/state.js';
import { gridSystem } from '../balance-law/system.js';
import type { ModelContext } from '../model.js';
import type { GasProblem } from './gas-schemes.js';

/** A system on a grid that does not look for a steady state where there is none to reach. */
export function gasSystem(
  problem: GasProblem,
  scheme: GridScheme,
  initial: State,
  context: ModelContext,
): ReturnType<typeof gridSystem> {
  const system = gridSystem(problem, scheme, initial, context);
  return {
    ...system,
    step: (state, time, phase) => {
      if (phase === 'settling' && system.isClosed)
        throw context.error(
          ['time'],
          'a closed vessel has no steady state to reach, since nothing damps its sound; give time.end',
        );
      return system.step(state, time, phase);
    },
  };
}
