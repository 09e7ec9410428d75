/* Hamiltonian Monte Carlo (Neal 2011) in a box, and the diagnostics of its chains. */
import { dot } from '../tensor/dot.js';
import type { CostAndGradient } from './lbfgsb.js';
import { type Box, clampToBox } from './optimiser.js';
import { normalSource, streamOf, uniformSource } from './random.js';
import { addMultiple, combine, mean, sum, variance } from './statistics.js';

export interface Target {
  /** Minus the logarithm of the density; Infinity where the model fails. */
  evaluate(x: Float64Array): Promise<CostAndGradient>;
  /** Its start is the most probable point. */
  box: Box;
  /** Their outer products add up to a guess of the covariance. A poor one costs only time. */
  modes: readonly Float64Array[];
}

export interface Chain {
  draws: Float64Array[];
  acceptance: number;
  /** Paths that were given up, because the model failed or the energy ran away. */
  divergences: number;
}

const WANTED_ACCEPTANCE = 0.8;
const MOST_STEPS = 64;
const MOST_BOUNCES = 1000;
const RUNAWAY_ENERGY = 1000;

export async function sampleChain(target: Target, count: number, seed: number): Promise<Chain> {
  const { evaluate, box, modes } = target;
  const [uniform, normal] = [uniformSource(streamOf(seed, 0)), normalSource(streamOf(seed, 1))];
  const push = (momentum: Float64Array, time: number, gradient: Float64Array): void =>
    modes.forEach((mode, k) => (momentum[k] -= time * dot(mode, gradient)));
  // Chains start further apart than the guess, so that their agreement means something.
  let x = drift(target, box.start, new Float64Array(modes.length).map(normal), 2) ?? box.start;
  let here = await evaluate(x);
  if (!Number.isFinite(here.cost)) here = await evaluate((x = box.start));

  const chain: Chain = { draws: [], acceptance: 0, divergences: 0 };
  const warmUp = Math.max(Math.ceil(count / 4), 50);
  let step = modes.length ** -0.25;
  for (let draw = -warmUp; draw < count; draw++) {
    const momentum = new Float64Array(modes.length).map(normal);
    const energy = here.cost + dot(momentum, momentum) / 2;
    // About a quarter of a period takes a Gaussian to an independent point.
    const duration = (0.5 + uniform()) * (Math.PI / 2);
    const steps = Math.min(Math.ceil(duration / step), MOST_STEPS);
    const time = Math.min(duration / steps, step);
    let [trial, there, gain]: [Float64Array | undefined, CostAndGradient, number] = [x, here, 0];
    for (let done = 0; trial && done < steps && gain < RUNAWAY_ENERGY; done++) {
      push(momentum, time / 2, there.gradient);
      trial = drift(target, trial, momentum, time);
      if (!trial) break;
      there = await evaluate(trial);
      push(momentum, time / 2, there.gradient);
      gain = there.cost + dot(momentum, momentum) / 2 - energy;
    }
    const hasDiverged = !trial || !(gain < RUNAWAY_ENERGY);
    const chance = hasDiverged ? 0 : Math.min(Math.exp(-gain), 1);
    if (uniform() < chance) [x, here] = [trial!, there];
    if (draw < 0) {
      const rate = 2 / (draw + warmUp + 4) ** 0.6;
      step = Math.min(step * Math.exp(rate * (chance - WANTED_ACCEPTANCE)), 1.5);
      continue;
    }
    chain.draws.push(x);
    chain.acceptance += chance / count;
    chain.divergences += +hasDiverged;
  }
  return chain;
}

/** Moves in a straight line and bounces off the bounds, which changes `momentum`. */
function drift(
  { box, modes }: Target,
  from: Float64Array,
  momentum: Float64Array,
  time: number,
): Float64Array | undefined {
  const x = from.slice();
  for (let left = time, bounces = 0; bounces < MOST_BOUNCES; bounces++) {
    const velocity = combine(modes, momentum);
    let [wall, flight] = [-1, left];
    velocity.forEach((speed, i) => {
      const arrival = Math.max(((speed > 0 ? box.upper : box.lower)[i] - x[i]) / speed, 0);
      if (speed !== 0 && arrival < flight) [wall, flight] = [i, arrival];
    });
    addMultiple(x, flight, velocity);
    if (wall < 0) return clampToBox(x, box);
    const across = Float64Array.from(modes, (mode) => mode[wall]);
    addMultiple(momentum, (-2 * dot(across, momentum)) / dot(across, across), across);
    left -= flight;
  }
  return undefined;
}

/** Split R-hat and the effective number of draws of one variable (Gelman et al. 2013, ch. 11). */
export function diagnose(chains: readonly Float64Array[]): {
  rHat: number;
  effectiveDraws: number;
} {
  const length = Math.floor(chains[0].length / 2);
  const halves = chains.flatMap((chain) => [chain.subarray(0, length), chain.subarray(-length)]);
  const within = mean(halves.map(variance));
  const overall = (within * (length - 1)) / length + variance(halves.map(mean));
  const correlation = (lag: number): number => {
    const squares = halves.map((half) =>
      mean(half.subarray(lag).map((value, i) => (value - half[i]) ** 2)),
    );
    return 1 - mean(squares) / (2 * overall);
  };
  let span = -1;
  for (let lag = 0; lag + 1 < length; lag += 2) {
    const pair = correlation(lag) + correlation(lag + 1);
    if (!(pair > 0)) break;
    span += 2 * pair;
  }
  const total = sum(halves.map((half) => half.length));
  if (!(within > 0)) return { rHat: Number.MAX_VALUE, effectiveDraws: 1 };
  return { rHat: Math.sqrt(overall / within), effectiveDraws: total / Math.max(span, 1) };
}
