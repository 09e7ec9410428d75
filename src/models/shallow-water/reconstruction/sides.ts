import type { Edge } from '../../../mesh/edge.js';
import type { FaceSet, Mesh } from '../../../mesh/mesh.js';
import type { Gradient } from '../../../schemes/gradient.js';
import type { Tensor } from '../../../tensor/tensor.js';
import type { Friction } from '../friction.js';
import type { Constants, Water } from '../water.js';

/** The Riemann problem at a face between two cells. */
export interface Sides {
  left: Water;
  right: Water;
  /** How far the bed steps up at the face, from left to right. */
  step: Tensor;
  /** What the slopes within each cell add to its normal momentum flux. */
  leftThrust: Tensor;
  rightThrust: Tensor;
}

/** The inner side of a face on the boundary. */
export interface InnerSide {
  water: Water;
  bed: Tensor;
  thrust: Tensor;
}

export interface Terrain {
  mesh: Mesh;
  gradient: Gradient;
  friction: Friction;
  constants: Constants;
}

/** Turns the values in the cells into values at the faces. */
export type Reconstruction = (
  water: Water,
  bed: Tensor,
  terrain: Terrain,
) => {
  interior(face: FaceSet): Sides;
  /** `imposed` is false at a boundary that sets nothing, where extrapolating would drift. */
  boundary(edge: Edge, imposed: boolean): InnerSide;
};

/** Below this share of its neighbour's depth, a cell's water counts for less and less. */
export const FADING_SHARE = 1 / 4;
