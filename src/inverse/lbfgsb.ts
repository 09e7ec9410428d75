import { dot } from '../tensor/dot.js';
import { LimitedMemory, longestStep } from './limited-memory.js';
import { type LinePoint, searchLine } from './line-search.js';
import {
  type Box,
  EXACT_FIT,
  type OptimiserOptions,
  type Optimum,
  REASONS,
  clampToBox,
  largestMagnitude,
  projectGradient,
} from './optimiser.js';

export interface CostAndGradient {
  /** Infinity if the model failed. */
  cost: number;
  gradient: Float64Array;
}

const MEMORY = 20;
/** The scaled variables are of order one: the first step changes none by more than this. */
const FIRST_MOVE = 0.2;
/** No step changes a variable by more than this, or than its own size. */
const LARGEST_MOVE = 3;
/** Progress is uneven, so it is judged over several iterations. */
const WINDOW = 4;
const VANISHING_GRADIENT = 1e-10;
/** A search that fails at a kink has converged if the gradient has shrunk this much. */
const SMALL_GRADIENT = 1e-2;

/** Minimises a function of many variables within bounds. */
export async function lbfgsb(
  evaluate: (x: Float64Array) => Promise<CostAndGradient>,
  box: Box,
  { maxIterations, tolerance, onIteration }: OptimiserOptions,
): Promise<Optimum> {
  let x = clampToBox(box.start, box);
  let { cost, gradient } = await evaluate(x);
  const steepness = (): number => largestMagnitude(projectGradient(x, gradient, box));
  const firstSteepness = steepness();
  const history = [cost];
  const finish = (converged: boolean, reason: string): Optimum => {
    return { x, cost, iterations: history.length - 1, converged, reason };
  };
  const hasSettled = (window: number, share: number): boolean =>
    history.length > window &&
    history[history.length - 1 - window] - cost <= share * Math.abs(cost);
  const memory = new LimitedMemory(MEMORY);
  memory.reset(firstSteepness / FIRST_MOVE);
  onIteration?.(0, cost, x);

  for (;;) {
    if (steepness() <= VANISHING_GRADIENT * firstSteepness) return finish(true, REASONS.flat);
    const isExact = history[0] > 0 && Math.abs(cost) <= EXACT_FIT * history[0];
    if (isExact || hasSettled(WINDOW, WINDOW * tolerance)) return finish(true, REASONS.settled);
    if (history.length > maxIterations) return finish(false, REASONS.exhausted);

    const direction = memory.propose(x, gradient, box).map((value, i) => value - x[i]);
    const origin = { step: 0, cost, slope: dot(gradient, direction) };
    let hasFailed = false;
    const probe = async (
      step: number,
    ): Promise<LinePoint & CostAndGradient & { x: Float64Array }> => {
      const trial = clampToBox(
        x.map((value, i) => value + step * direction[i]),
        box,
      );
      const result = await evaluate(trial);
      hasFailed ||= !Number.isFinite(result.cost);
      return { ...result, x: trial, step, slope: dot(result.gradient, direction) };
    };
    const trusted = Math.max(LARGEST_MOVE, largestMagnitude(x)) / largestMagnitude(direction);
    const longest = Math.min(Math.max(longestStep(x, direction, box), 1), trusted);
    const found = origin.slope < 0 ? await searchLine(probe, origin, 1, longest) : undefined;
    if (!found && !memory.isEmpty) {
      memory.reset(steepness() / FIRST_MOVE);
      continue;
    }
    if (!found) {
      const isNearMinimum =
        steepness() <= SMALL_GRADIENT * firstSteepness || hasSettled(1, Math.sqrt(tolerance));
      if (isNearMinimum) return finish(true, REASONS.settled);
      return finish(false, hasFailed ? REASONS.blocked : REASONS.stuck);
    }
    memory.update(
      found.x.map((value, i) => value - x[i]),
      found.gradient.map((value, i) => value - gradient[i]),
    );
    ({ x, cost, gradient } = found);
    onIteration?.(history.push(cost) - 1, cost, x);
  }
}
