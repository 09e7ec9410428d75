import type { Precision, Tape } from '../linear/tape.js';
import type { Tensor } from '../tensor.js';
import type { LoopKernel, Place, Preset } from './kernel.js';
import type { Layout } from './layout.js';

/** Plays a tape on its work memory. */
export interface TapeKernel {
  kind: 'tape';
  size: 1;
  code: Int32Array;
  work: Place;
}

/**
 * Lowers each solve to its tape, between loops that copy to and from the work memory. Solves with
 * one pattern share that memory, which is added to the scratch frame.
 */
export function solveLowering(
  places: Map<Tensor, Place>,
  scratch: { layout: Layout; frame: number; presets: Preset[] },
  precision: Precision,
): (solve: Tensor) => (LoopKernel | TapeKernel)[] {
  const starts = new Map<Tape, number>();
  return (solve) => {
    const { tape } = solve.definition.pattern!;
    if (!starts.has(tape)) {
      const [start, values] = [scratch.layout.append(tape.workLength), tape.constants(precision)];
      scratch.presets.push({ offset: start + tape.workLength - values.length, values });
      starts.set(tape, start);
    }
    const at = (slot: number): Place => ({
      frame: scratch.frame,
      offset: starts.get(tape)! + slot,
    });
    const copy = (pairs: [from: Place, to: Place][]): LoopKernel => ({
      kind: 'loop',
      size: solve.size,
      body: pairs.flatMap(([from, to], i) => [
        { kind: 'load', from },
        { kind: 'store', to, operand: 2 * i },
      ]),
    });
    return [
      copy(solve.args.map((arg, i) => [places.get(arg)!, at(tape.inputs[i])])),
      { kind: 'tape', size: 1, code: tape.code, work: at(0) },
      copy([[at(tape.output), places.get(solve)!]]),
    ];
  };
}
