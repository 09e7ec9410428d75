import { joinArrays } from '../pages.js';
import { Anderson, minus, norm } from './anderson.js';
import { type Loop, sameArrays, splitArray } from './loop-op.js';

export interface SteadyOptions {
  /** The sizes of the state's fields. The first counts the steps of a block. */
  sizes: readonly number[];
  /** Position of the field that must stay positive, or -1. */
  positive: number;
  /** The state has settled once a block changes it by less than this share. */
  tolerance: number;
  mostBlocks: number;
  /** False if the steady state depends on the first one, as in a closed basin. */
  startsWarm: boolean;
  blockSteps: number;
  fail(what: 'flow' | 'derivative', change: number, blocks: number): Error;
}

/**
 * Once within tolerance, an iteration goes on for as long as it is quick, down to these: the
 * change itself, and for a warm start or a derivative the share left of its first change.
 */
const POLISH = { change: 1e-10, share: 1e-7 };
const ROUND_OFF = 1e-14;
/** An iteration is quick while it halves its change within this many blocks. */
const QUICK = 5;
/** Acceleration waits until the flow changes by less than this share in a block. */
const NEARLY_LINEAR = 1e-2;
/** An iteration has stalled if it has not halved its change in this many blocks, or in most of them. */
const PATIENCE = 100;
/**
 * The share of its first change that will do for a derivative once it is slow. A Jacobian only
 * steers the optimiser, and takes one solve a column.
 */
const ENOUGH = { adjoint: 1e-3, tangent: 2e-2 };

/** A film is thinner than this share of the typical depth. */
const FILM = 0.05;

/** Follows the size of an iteration's changes. */
class Convergence {
  blocks = 0;
  first = NaN;
  private mark = Infinity;
  private markedAt = 0;

  note(change: number): void {
    if (this.blocks++ === 0) this.first = change;
    if (change < this.mark / 2) [this.mark, this.markedAt] = [change, this.blocks];
  }

  get idleBlocks(): number {
    return this.blocks - this.markedAt;
  }

  get hasStalled(): boolean {
    return this.idleBlocks > Math.max(PATIENCE, this.markedAt);
  }
}

/**
 * The fixed point of a block of steps. Its tangent and adjoint are fixed points too, of the block
 * linearised at the steady state, so nothing of the way there is stored or replayed.
 */
export class SteadyLoop implements Loop {
  readonly outputSize: number;
  readonly statistics = { steps: 0, stepLimit: Infinity };
  settled?: Loop['settled'];

  constructor(
    private readonly block: Loop,
    private readonly options: SteadyOptions,
  ) {
    this.outputSize = block.outputSize;
  }

  async forward(args: Float64Array[]): Promise<Float64Array> {
    const { sizes, tolerance, mostBlocks, startsWarm, fail } = this.options;
    if (this.settled && sameArrays(this.settled.args, args)) return this.settled.state;
    const warm = startsWarm ? this.settled?.state : undefined;
    let state = warm ?? joinArrays(args.slice(0, sizes.length));
    const anderson = new Anderson();
    const progress = new Convergence();
    let fallback: { image: Float64Array; change: number } | undefined;
    for (;;) {
      // An extrapolated state may be one that the scheme cannot step from.
      const image = await this.block
        .forward(this.withState(state, args), false)
        .then(uncounted, (error: unknown) => {
          if (!fallback) throw error;
        });
      const residual = image && weighted(minus(image, state), this.weightsAt(image));
      const change = residual ? norm(residual) / (norm(image) || 1) : Infinity;
      progress.note(change);
      const goal = warm ? Math.max(POLISH.share * progress.first, ROUND_OFF) : POLISH.change;
      const isPolished = change <= goal || progress.idleBlocks > QUICK;
      if (image && change <= tolerance && isPolished) {
        this.settled = { args: args.map((array) => array.slice()), state: image };
        this.statistics.steps = progress.blocks * this.options.blockSteps;
        return image;
      }
      if (progress.hasStalled || progress.blocks >= mostBlocks)
        throw fail('flow', change, progress.blocks);

      const isWorse = fallback && change > 3 * fallback.change;
      if (isWorse || change > NEARLY_LINEAR) {
        anderson.reset();
        state = isWorse ? fallback!.image : image!;
        fallback = undefined;
      } else {
        state = this.keptPositive(anderson.mix(image!, residual!), image!);
        fallback = { image: image!, change };
      }
    }
  }

  async tangent(
    args: Float64Array[],
    active: boolean[],
    changes: Float64Array[],
  ): Promise<Float64Array> {
    const steadyArgs = this.withState(await this.forward(args), args);
    const first = joinArrays(changes.slice(0, this.options.sizes.length));
    return this.solveLinear(first, ENOUGH.tangent, (change) =>
      this.block.tangent(steadyArgs, active, this.withState(change, changes)),
    );
  }

  /** Carries the sensitivity back until nothing more reaches the parameters, whose totals ride along. */
  async adjoint(
    args: Float64Array[],
    active: boolean[],
    cotangent: Float64Array,
  ): Promise<Float64Array> {
    const steadyArgs = this.withState(await this.forward(args), args);
    const parameters = args.slice(this.options.sizes.length).filter((_, i) => active[i]);
    const first = joinArrays([
      cotangent,
      ...parameters.map(({ length }) => new Float64Array(length)),
    ]);
    return this.solveLinear(first, ENOUGH.adjoint, async (carried) => {
      const earlier = await this.block.adjoint(
        steadyArgs,
        active,
        carried.subarray(0, this.outputSize),
      );
      return earlier.map((value, i) => (i < this.outputSize ? value : value + carried[i]));
    });
  }

  private async solveLinear(
    first: Float64Array,
    enough: number,
    map: (x: Float64Array) => Promise<Float64Array>,
  ): Promise<Float64Array> {
    const { mostBlocks, fail } = this.options;
    const weights = this.weightsAt(this.settled!.state);
    const anderson = new Anderson();
    const progress = new Convergence();
    for (let current = first; ;) {
      const image = uncounted(await map(current));
      const residual = weighted(minus(image.subarray(0, this.outputSize), current), weights);
      progress.note(norm(residual));
      const change = norm(residual) / (progress.first || 1);
      if (change <= POLISH.share || (progress.idleBlocks > QUICK && change <= enough)) return image;
      if (!Number.isFinite(change) || progress.hasStalled || progress.blocks >= mostBlocks) {
        throw fail('derivative', change, progress.blocks);
      }
      current = anderson.mix(image, residual);
    }
  }

  private withState(state: Float64Array, args: Float64Array[]): Float64Array[] {
    const { sizes } = this.options;
    return [...splitArray(state, sizes), ...args.slice(sizes.length)];
  }

  /** Films drain for ever and matter to nothing, so their changes hardly count. */
  private weightsAt(state: Float64Array): Float64Array {
    const { sizes, positive } = this.options;
    if (positive < 0) return state.map(() => 1);
    const amounts = splitArray(state, sizes)[positive];
    const film = (FILM * norm(amounts)) / Math.sqrt(amounts.length) || 1;
    const weights = amounts.map((amount) => (amount / (amount + film)) ** 2);
    return joinArrays(
      sizes.map((size) => (size === amounts.length ? weights : new Float64Array(size).fill(1))),
    );
  }

  /** Cells that the mixture would change by much, as at a shoreline, keep their marched values. */
  private keptPositive(mixed: Float64Array, marched: Float64Array): Float64Array {
    const { sizes, positive } = this.options;
    if (positive < 0) return mixed;
    const [fields, originals] = [mixed, marched].map((state) => splitArray(state, sizes));
    const alike = [...sizes.keys()].filter((field) => sizes[field] === sizes[positive]);
    originals[positive].forEach((value, cell) => {
      if (Math.abs(fields[positive][cell] - value) < value / 2) return;
      for (const field of alike) fields[field][cell] = originals[field][cell];
    });
    return mixed;
  }
}

function weighted(values: Float64Array, weights: Float64Array): Float64Array {
  return values.map((value, i) => value * weights[i]);
}

/** Resets the count of steps, which is the state's first element. */
function uncounted(state: Float64Array): Float64Array {
  return state.fill(0, 0, 1);
}
