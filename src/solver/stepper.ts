import type { Backend, Routine, Target } from '../backends/backend.js';
import { Heap } from '../backends/heap.js';
import { Layout, marginsOf } from '../tensor/fusion/layout.js';
import {
  type StepFunction,
  adjointProgram,
  forwardProgram,
  tangentProgram,
} from '../tensor/step-function.js';
import type { Tensor } from '../tensor/tensor.js';
import { vanishingFields } from './dry.js';
import type { Roster } from './loop-op.js';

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
export class Stepper {
  readonly heap: Heap;
  readonly state: Layout;
  readonly parameterFrame: number;
  private readonly parameters: Layout;
  private readonly target: Target;
  private readonly spareStates: number[] = [];
  private readonly derivatives = new Map<string, Derivative>();
  private forwardRoutine?: Routine;

  constructor(
    private readonly step: StepFunction,
    private readonly engine: Engine,
  ) {
    this.heap = new Heap(engine.backend.sharesHeap);
    this.target = { heap: this.heap, margins: marginsOf(step.next) };
    this.state = this.layoutOf(step.state);
    this.parameters = this.layoutOf(step.parameters);
    this.parameterFrame = this.heap.allocate(this.parameters.length);
  }

  /** Before anything is compiled: notes which fields are zero wherever the `positive` one is. */
  survey(state: readonly Float64Array[], positive = -1): void {
    this.target.vanishing ??= vanishingFields(state, positive).map((i) => this.step.state[i]);
  }

  async forward(): Promise<Routine> {
    return (this.forwardRoutine ??= await this.timed(() =>
      this.engine.backend.compile(forwardProgram(this.step), this.target),
    ));
  }

  tangent(active: readonly boolean[]): Promise<Derivative> {
    return this.derivative('tangent', active, () =>
      this.engine.backend.compile(tangentProgram(this.step, active), this.target),
    );
  }

  adjoint(active: readonly boolean[]): Promise<Derivative> {
    const { backend } = this.engine;
    return this.derivative(
      'adjoint',
      active,
      () =>
        backend.compileAdjoint?.(this.step, active, this.target) ??
        backend.compile(adjointProgram(this.step, active), this.target),
    );
  }

  /** A frame for a state, with any content. */
  acquire(): number {
    return this.spareStates.pop() ?? this.heap.allocate(this.state.length);
  }

  release(...frames: number[]): void {
    this.spareStates.push(...frames);
  }

  /** Sets the parameters and returns a frame with the state; `args` lists both, state first. */
  load(args: readonly Float64Array[]): number {
    this.write(this.parameterFrame, this.parameters, args.slice(this.state.sizes.length));
    return this.write(this.acquire(), this.state, args);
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

  private layoutOf(nodes: readonly Tensor[]): Layout {
    return new Layout(
      this.target.margins,
      nodes.map((node) => node.size),
    );
  }

  private async derivative(
    kind: string,
    active: readonly boolean[],
    compile: () => Promise<Routine>,
  ): Promise<Derivative> {
    const key = `${kind} ${active}`;
    if (!this.derivatives.has(key)) {
      const layout = this.layoutOf(this.step.parameters.filter((_, i) => active[i]));
      const run = await this.timed(compile);
      this.derivatives.set(key, { run, layout, frame: this.heap.allocate(layout.length) });
    }
    return this.derivatives.get(key)!;
  }

  private async timed(compile: () => Promise<Routine>): Promise<Routine> {
    const start = performance.now();
    const routine = await compile();
    this.engine.compileSeconds += (performance.now() - start) / 1000;
    return routine;
  }
}
