/* A plan for a GPU: each pass runs in full before the next. */
import type { Program } from '../step-function.js';
import type { Kernel, Preset } from './kernel.js';
import { Layout, type Margins } from './layout.js';
import { lower } from './lower.js';
import { outline, placeTemporaries } from './outline.js';
import { type TapeKernel, solveLowering } from './solves.js';

/** A program as a list of kernels over memory: all that an emitter needs to know. */
export interface Plan {
  kernels: (Kernel | TapeKernel)[];
  /** The last frame is scratch, which starts as zeros and belongs to this plan alone. */
  frameCount: number;
  scratchLength: number;
  presets: Preset[];
}

export function planProgram(program: Program, margins: Margins): Plan {
  const { passes, places, frameCount } = outline(program, margins);
  const scratch = new Layout(margins);
  const presets = placeTemporaries(
    passes.map((pass) => [pass]),
    places,
    scratch,
    frameCount,
  );
  const lowerSolve = solveLowering(places, { layout: scratch, frame: frameCount, presets }, 'f32');
  return {
    kernels: passes.flatMap((pass): Plan['kernels'] => {
      const [first] = pass.roots;
      return first.op === 'solve' ? lowerSolve(first) : [lower(pass, places, margins)];
    }),
    frameCount: frameCount + 1,
    scratchLength: scratch.length,
    presets,
  };
}
