import { gatherFromInputs } from '../tensor/fusion/recompute.js';
import { dependents, substitute, topologicalOrder } from '../tensor/graph.js';
import type { StepFunction } from '../tensor/step-function.js';

/**
 * The same step, bit for bit, in a form whose derivatives cost less. Boundaries that read the state
 * itself send their sensitivities straight to it, where they can be added last.
 */
export function trimmed(step: StepFunction, active: readonly boolean[]): StepFunction {
  const [[time, ...fields], [nextTime]] = [step.state, step.next];
  const varied = [...fields, ...step.parameters.filter((_, i) => active[i])];
  // The time starts from zero, so it has no derivative unless something that varies moves it.
  const isMoved = dependents(topologicalOrder([nextTime]), varied).has(nextTime);
  const next = isMoved ? step.next : substitute(step.next, new Map([[time, time.stopGradient()]]));
  return { ...step, next: gatherFromInputs(next) };
}
