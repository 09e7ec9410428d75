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
import { input } from '../tensor/tensor.js';
import { Compilations } from './compilations.js';
import { Frames } from './frames.js';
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
export class DeviceStepper extends Frames<Frame> {
  readonly state: Layout;
  readonly compiled: Compilations;
  readonly parameterFrame: Frame;
  /** The kernels do nothing while its first word is not zero. */
  readonly gate: Frame;
  private readonly step: StepFunction;
  private readonly margins: Margins;
  private readonly parameters: Layout;

  constructor(
    step: StepFunction,
    engine: Engine,
    readonly device: Device,
  ) {
    super();
    this.compiled = new Compilations(engine);
    // The extra parameter is the 1 that compensated sums need.
    this.step = { ...step, parameters: [...step.parameters, input(1)] };
    this.margins = marginsOf(step.next);
    this.state = new Layout(this.margins, step.state);
    this.parameters = new Layout(this.margins, this.step.parameters);
    this.parameterFrame = device.allocate(this.parameters.length);
    this.gate = device.allocate(4);
  }

  forward(): Promise<Launch> {
    return this.compiled.once('forward', () => this.compile(forwardProgram(this.step)));
  }

  tangent(active: readonly boolean[]): Promise<DeviceDerivative> {
    return this.compiled.once(`tangent ${active}`, () =>
      this.derivative(tangentProgram(this.step, active), 1),
    );
  }

  /** The totals are compensated sums. Their carries follow them in the frame. */
  adjoint(active: readonly boolean[]): Promise<DeviceDerivative> {
    return this.compiled.once(`adjoint ${active}`, () => {
      const { inputs, outputs } = adjointProgram(this.step, active);
      const { next, carries } = compensate(inputs[3], outputs[1], this.step.parameters.at(-1)!);
      inputs[3] = [...inputs[3], ...carries.map(({ before }) => before)];
      outputs[1] = [...next, ...carries.map(({ after }) => after)];
      return this.derivative({ inputs, outputs }, 2);
    });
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

  protected allocate(): Frame {
    return this.device.allocate(this.state.length);
  }

  private compile(program: Program): Promise<Launch> {
    return compileProgram(this.device, program, this.margins, this.gate);
  }

  private async derivative(program: Program, frameCount: number): Promise<DeviceDerivative> {
    const layout = new Layout(this.margins, program.inputs[3]);
    const frames = Array.from({ length: frameCount }, () => this.device.allocate(layout.length));
    return { run: await this.compile(program), layout, frames };
  }
}
