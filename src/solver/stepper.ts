import type { Backend, Routine, Target } from '../backends/backend.js';
import { Heap } from '../backends/heap.js';
import { fetchMeanwhile } from '../pages.js';
import { Layout, marginsOf } from '../tensor/fusion/layout.js';
import {
  type StepFunction,
  adjointProgram,
  forwardProgram,
  tangentProgram,
} from '../tensor/step-function.js';
import { Compilations } from './compilations.js';
import { vanishingFields } from './dry.js';
import { Frames } from './frames.js';
import type { Roster } from './loop-op.js';
import { trimmed } from './trim.js';

/** What the loops of one study share. */
export interface Engine {
  backend: Backend;
  /** Bytes that one loop may spend on checkpoints. */
  memory: number;
  /** Running total, so that callers can tell compiling from solving. */
  compileSeconds: number;
  roster?: Roster;
  onProgress?(pass: 'forward' | 'tangent' | 'adjoint', fraction: number): void;
}

/** A derivative of the step, with a frame for the parameters that it is taken against. */
export interface Derivative {
  run: Routine;
  layout: Layout;
  frame: number;
}

/** One step function on one back end: its memory, and its kernels, compiled when first needed. */
export class Stepper extends Frames<number> {
  readonly heap: Heap;
  readonly state: Layout;
  readonly parameterFrame: number;
  private readonly parameters: Layout;
  private readonly target: Target;
  private readonly compiled: Compilations;

  constructor(
    private readonly step: StepFunction,
    private readonly engine: Engine,
  ) {
    super();
    this.compiled = new Compilations(engine);
    this.heap = new Heap(engine.backend.sharesHeap);
    this.target = { heap: this.heap, margins: marginsOf(step.next) };
    this.state = new Layout(this.target.margins, step.state);
    this.parameters = new Layout(this.target.margins, step.parameters);
    this.parameterFrame = this.heap.allocate(this.parameters.length);
  }

  /** Before anything is compiled: notes which fields are zero wherever the `positive` one is. */
  survey(state: readonly Float64Array[], positive = -1): void {
    this.target.vanishing ??= vanishingFields(state, positive).map((i) => this.step.state[i]);
  }

  forward(): Promise<Routine> {
    return this.compiled.once('forward', () =>
      this.engine.backend.compile(forwardProgram(this.step), this.target),
    );
  }

  tangent(active: readonly boolean[]): Promise<Derivative> {
    return this.derivative('tangent', active, () =>
      this.engine.backend.compile(tangentProgram(trimmed(this.step, active), active), this.target),
    );
  }

  adjoint(active: readonly boolean[]): Promise<Derivative> {
    const { backend } = this.engine;
    return this.derivative(
      'adjoint',
      active,
      () =>
        backend.compileAdjoint?.(this.step, active, this.target) ??
        backend.compile(adjointProgram(trimmed(this.step, active), active), this.target),
    );
  }

  /** Sets the parameters and returns a frame with the state; `args` lists both, state first. */
  load(args: readonly Float64Array[]): number {
    const { heap, state } = this;
    const usedBefore = heap.used;
    const frame = this.acquire();
    if (heap.isShared) fetchMeanwhile(heap.values.subarray(usedBefore, heap.used));
    this.write(this.parameterFrame, this.parameters, args.slice(state.sizes.length));
    return this.write(frame, state, args);
  }

  write(frame: number, layout: Layout, arrays: readonly Float64Array[]): number {
    layout.offsets.forEach((offset, i) => this.heap.values.set(arrays[i], frame + offset));
    return frame;
  }

  /** Views that are valid until the heap next grows. */
  view(frame: number, layout: Layout): Float64Array[] {
    return layout.offsets.map((offset, i) =>
      this.heap.values.subarray(frame + offset, frame + offset + layout.sizes[i]),
    );
  }

  protected allocate(): number {
    return this.heap.allocate(this.state.length);
  }

  private derivative(
    kind: string,
    active: readonly boolean[],
    compile: () => Promise<Routine>,
  ): Promise<Derivative> {
    return this.compiled.once(`${kind} ${active}`, async () => {
      const layout = new Layout(
        this.target.margins,
        this.step.parameters.filter((_, i) => active[i]),
      );
      return { run: await compile(), layout, frame: this.heap.allocate(layout.length) };
    });
  }
}
