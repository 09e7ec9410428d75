import type { Margins } from '../../tensor/fusion/layout.js';
import { planProgram } from '../../tensor/fusion/plan.js';
import type { Program } from '../../tensor/step-function.js';
import type { Binding, Device, Frame, Launch } from './device.js';
import { emitPlan } from './emit.js';

/**
 * Fused kernels for a program. They take the frames of its inputs, then those of its outputs, which
 * must be others. They do nothing while the first word of `gate` is not zero.
 */
export async function compileProgram(
  device: Device,
  program: Program,
  margins: Margins,
  gate: Frame,
): Promise<Launch> {
  const plan = planProgram(program, margins);
  const { shaders, tables, scratchLength } = emitPlan(plan);
  const scratch = device.allocate(scratchLength);
  for (const { offset, values } of plan.presets)
    device.write(scratch, Float32Array.from(values), offset);
  const own = [scratch, device.store(tables)];
  // A derivative has six frames, so these are the eight storage buffers that every device allows.
  const frames = Array.from({ length: plan.frameCount }, (_, frame): Binding => ({
    name: `f${frame}`,
    access: frame < program.inputs.length ? 'read' : 'read_write',
    type: 'array<f32>',
  }));
  const launch = await device.compile(
    [
      { name: 'gate', access: 'uniform', type: 'vec4u' },
      ...frames,
      { name: 'tables', access: 'read', type: 'array<u32>' },
    ],
    shaders,
  );
  return (...given) => launch(gate, ...given, ...own);
}
