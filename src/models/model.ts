import type { z } from 'zod';
import type { Edge } from '../mesh/edge.js';
import type { FaceSet, Mesh } from '../mesh/mesh.js';
import type { ScatterPart } from '../tensor/ops.js';
import type { State } from '../tensor/state.js';
import type { Tensor } from '../tensor/tensor.js';
import type { Vector } from '../tensor/vector.js';
import type { Bound, Declaration } from './declare.js';

/** Something that can be observed or written out. It is computed cell by cell. */
export interface Quantity extends Pick<Declaration, 'unit' | 'unitPerWidth' | 'unitInChannel'> {
  /** `fields` holds the state and the fixed fields. */
  of(fields: State): Tensor;
  /** For something that flows: what to integrate across a section. */
  flux?(fields: State): Vector;
}

/**
 * What a march is for. While spinning up or settling to a steady state, the slow fields and all
 * that is imposed stay as they are. When settling, each cell may take a step of its own.
 */
export type Phase = 'run' | 'spin-up' | 'settling';

export interface Step {
  /** One over the longest stable step. */
  rates: { cells: Tensor; edges: ScatterPart[]; others: Tensor[] };
  advance(dt: Tensor): State;
  /** The volume that crosses each face per unit length and time, as the step begins. */
  faceFlows?(): {
    interior: { face: FaceSet; flux: { mass: Tensor } }[];
    edges: { boundary: { edge: Edge }; flux: { mass: Tensor } }[];
  };
}

/** An account of one conserved amount. */
export interface Ledger {
  unit: string;
  stored(fields: State): Tensor;
  /** For each way in or out, the scalar of the state that adds up the net gain. */
  gains: Record<string, string>;
}

/** A model set up on a mesh: all that the solver needs to know of the physics. */
export interface System {
  /** What changes in time: fields on the cells, and scalars. */
  initial: State;
  /** Fields on the cells that do not. */
  fixed: State;
  /** The parts of the state that change only in the run itself, such as the bed. */
  slow: string[];
  /** The field that must stay positive, and is zero where nothing flows. */
  positive?: string;
  /** Whether no boundary lets anything in or out. */
  isClosed: boolean;
  /** Seconds on the clock for each second of flow. */
  acceleration: Tensor;
  /** The Courant number to use if the case gives none. */
  cfl: number;
  step(state: State, time: Tensor, phase: Phase): Step;
  /** How much each cell counts in the mean of a quantity over a section. */
  sectionWeight(fields: State): Tensor;
  quantities: Record<string, Quantity>;
  /** The quantities of `final.csv`, in order. */
  columns: string[];
  ledgers: Record<string, Ledger>;
  /** Takes the place of the mesh's own interpolation, where that would cost a scheme its order. */
  locate?: Mesh['locate'];
  /** What makes the results jump as a value changes, if anything does. A calibration warns of it. */
  discontinuity?: string;
  /** The likeliest cause of a run that breaks down, and what to do about it. */
  breakdown?: string;
}

export interface ModelContext {
  mesh: Mesh;
  /** An error that points at a place in the case. */
  error(path: readonly string[], reason: string): Error;
  warn(message: string): void;
  /** What a tensor holds while every control has the value that the case gives it. */
  atStart(values: Tensor): Float64Array;
}

/** A system of equations: the keys that it adds to a case, and how it is set up from them. */
export interface Model<Shape extends z.ZodRawShape = z.ZodRawShape> {
  shape: Shape;
  /** Whether a formula for a field stands for its mean over each cell, not its value at the centre. */
  holdsAverages?(settings: z.output<z.ZodObject<Shape>>): boolean;
  build(
    settings: Bound<z.output<z.ZodObject<Shape>>>,
    context: ModelContext,
  ): System | Promise<System>;
}
