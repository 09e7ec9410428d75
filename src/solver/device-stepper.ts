import type { Device, Frame, Launch } from '../backends/webgpu/device.js';
import { compileProgram } from '../backends/webgpu/program.js';
import { Layout, type Margins, marginsOf } from '../tensor/fusion/layout.js';
import {
  type Program,
  type StepFunction,
  adjointProgram,
  forwardProgram,
  tangentProgram,
} from '../tensor/step-function.js';
import { type Tensor, input } from '../tensor/tensor.js';
import { compensate } from './single-precision/compensation.js';
import type { Engine } from './stepper.js';

/** A derivative of the step, with frames for the parameters that it is taken against. */
export interface DeviceDerivative {
  run: Launch;
  layout: Layout;
  /** One for a tangent. The adjoint has two, since its running totals go back and forth. */
  frames: Frame[];
}

/** One step function on a GPU: its memory, and its kernels, compiled when first needed. */
export class DeviceStepper {
  readonly state: Layout;
  readonly parameterFrame: Frame;
  /** The kernels do nothing while its first word is not zero. */
  readonly gate: Frame;
  private readonly step: StepFunction;
  private readonly margins: Margins;
  private readonly parameters: Layout;
  private readonly spareStates: Frame[] = [];
  private readonly compiled = new Map<string, unknown>();

  constructor(
    step: StepFunction,
    private readonly engine: Engine,
    readonly device: Device,
  ) {
    // The extra parameter is the 1 that compensated sums need.
    this.step = { ...step, parameters: [...step.parameters, input(1)] };
    this.margins = marginsOf(step.next);
    this.state = this.layoutOf(step.state);
    this.parameters = this.layoutOf(this.step.parameters);
    this.parameterFrame = device.allocate(this.parameters.length);
    this.gate = device.allocate(4);
  }

  forward(): Promise<Launch> {
    return this.once('forward', () => this.compile(forwardProgram(this.step)));
  }

  tangent(active: readonly boolean[]): Promise<DeviceDerivative> {
    return this.once(`tangent ${active}`, () =>
      this.derivative(tangentProgram(this.step, active), 1),
    );
  }

  /** The totals are compensated sums. Their carries follow them in the frame. */
  adjoint(active: readonly boolean[]): Promise<DeviceDerivative> {
    return this.once(`adjoint ${active}`, () => {
      const { inputs, outputs } = adjointProgram(this.step, active);
      const { next, carries } = compensate(inputs[3], outputs[1], this.step.parameters.at(-1)!);
      inputs[3] = [...inputs[3], ...carries.map(({ before }) => before)];
      outputs[1] = [...next, ...carries.map(({ after }) => after)];
      return this.derivative({ inputs, outputs }, 2);
    });
  }

  /** Compiles something the first time that it is asked for, and counts the time. */
  async once<Compiled>(key: string, compile: () => Promise<Compiled>): Promise<Compiled> {
    if (!this.compiled.has(key)) {
      const start = performance.now();
      this.compiled.set(key, await compile());
      this.engine.compileSeconds += (performance.now() - start) / 1000;
    }
    return this.compiled.get(key) as Compiled;
  }

  /** A frame for a state, with any content. */
  acquire(): Frame {
    return this.spareStates.pop() ?? this.device.allocate(this.state.length);
  }

  release(...frames: Frame[]): void {
    this.spareStates.push(...frames);
  }

  openGate(): void {
    this.device.write(this.gate, new Uint32Array(4));
  }

  /** Sets the parameters and returns a frame with the state; `args` lists both, state first. */
  load(args: readonly Float64Array[]): Frame {
    const parameters = [...args.slice(this.state.sizes.length), Float64Array.of(1)];
    this.write(this.parameterFrame, this.parameters, parameters);
    this.openGate();
    return this.write(this.acquire(), this.state, args);
  }

  /** Arrays that are left out become zeros. */
  write(frame: Frame, layout: Layout, arrays: readonly Float64Array[]): Frame {
    const words = new Float32Array(layout.length);
    layout.offsets.forEach((offset, i) => words.set(arrays[i] ?? [], offset));
    return this.device.write(frame, words);
  }

  async read(frame: Frame, { offsets, sizes }: Layout): Promise<Float64Array[]> {
    const words = new Float32Array(await this.device.read(frame));
    return offsets.map((offset, i) => new Float64Array(words.subarray(offset, offset + sizes[i])));
  }

  private layoutOf(nodes: readonly Tensor[]): Layout {
    return new Layout(
      this.margins,
      nodes.map((node) => node.size),
    );
  }

  private compile(program: Program): Promise<Launch> {
    return compileProgram(this.device, program, this.margins, this.gate);
  }

  private async derivative(program: Program, frameCount: number): Promise<DeviceDerivative> {
    const layout = this.layoutOf(program.inputs[3]);
    const frames = Array.from({ length: frameCount }, () => this.device.allocate(layout.length));
    return { run: await this.compile(program), layout, frames };
  }
}
