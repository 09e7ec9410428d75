import type { Mesh } from '../mesh/mesh.js';
import type { State } from '../tensor/state.js';
import type { Tensor } from '../tensor/tensor.js';
import type { Declaration } from './declare.js';

/** Something that can be observed or written out. It is computed cell by cell. */
export interface Quantity extends Pick<Declaration, 'unit' | 'unitPerWidth' | 'unitInChannel'> {
  /** `fields` holds the state and the fixed fields. */
  of(fields: State): Tensor;
}

export interface Step {
  /** Wave speed over spacing: in each cell, then on any boundaries. These limit the step. */
  rates: Tensor[];
  advance(dt: Tensor): State;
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
  /** Fields on the cells that change in time. */
  initial: State;
  /** Fields on the cells that do not. */
  fixed: State;
  /** Seconds on the clock for each second of flow. */
  acceleration: Tensor;
  /** While spinning up, the flow adjusts and slow things such as the bed stay as they are. */
  step(state: State, time: Tensor, spinningUp: boolean): Step;
  quantities: Record<string, Quantity>;
  /** The quantities of `final.csv`, in order. */
  columns: string[];
  ledgers: Record<string, Ledger>;
}

export interface ModelContext {
  mesh: Mesh;
  /** An error that points at a place in the case. */
  error(path: readonly string[], reason: string): Error;
}
