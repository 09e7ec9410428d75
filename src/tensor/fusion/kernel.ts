/* What the emitters of all back ends are given: loops and scatters over places in memory. */
import type { ElementwiseOp } from '../elementwise.js';
import type { IndexTable } from '../index-table.js';

/** An array in memory. Frames are the program's inputs, then its outputs, then scratch. */
export interface Place {
  frame: number;
  offset: number;
  /** The part of the offset by which a shifted read is moved from the array's start. */
  shift?: number;
  /** Whether it is expected to hold zeros where the mesh is dry. */
  vanishes?: boolean;
}

/** One line of a loop body. Operands are the positions of earlier lines. */
export type Instruction =
  | { kind: 'constant'; value: number }
  | { kind: 'load'; from: Place }
  | { kind: 'loadScalar'; from: Place }
  | { kind: 'gather'; from: Place; table: IndexTable }
  | { kind: 'take'; from: Place; operand: number }
  | { kind: 'findInterval'; from: Place; length: number; operand: number }
  | { kind: 'apply'; op: ElementwiseOp; operands: number[]; isDerivative?: boolean }
  | { kind: 'store'; to: Place; operand: number }
  | { kind: 'reduce'; op: 'sum' | 'max'; to: Place; operand: number };

/** Runs its body for each of `size` elements. It must leave zeros beyond what it stores. */
export interface LoopKernel {
  kind: 'loop';
  size: number;
  body: Instruction[];
}

/** Sets the positions that the tables name to the sum of their parts; the rest stay zero. */
export interface ScatterKernel {
  kind: 'scatter';
  to: Place;
  parts: { from: Place; table: IndexTable }[];
}

export type Kernel = LoopKernel | ScatterKernel;

/** Known values that belong to the program itself, to be put in scratch before the first run. */
export interface Preset {
  offset: number;
  values: Float64Array;
}

/** A line of a loop body, which may name earlier lines by their positions. */
interface Linked {
  kind: string;
  operand?: number;
  operands?: number[];
}

export function operandsOf({ operand, operands }: Linked): number[] {
  return operands ?? (operand === undefined ? [] : [operand]);
}

/** The same line in another body, where `move` says what stands for each of its operands. */
export function withOperands<Line extends Linked>(
  line: Line,
  move: (position: number) => number,
): Line {
  if (line.operands) return { ...line, operands: line.operands.map((each) => move(each)) };
  return line.operand === undefined ? line : { ...line, operand: move(line.operand) };
}
