import {
  type CellTerm,
  type FaceSet,
  type Mesh,
  jump,
  separation,
  sumOnCells,
} from '../../mesh/mesh.js';
import { leastSquaresGradient } from '../../schemes/gradient.js';
import { smoothJump } from '../../schemes/minmod.js';
import type { Tensor } from '../../tensor/tensor.js';
import { Vector, compact } from '../../tensor/vector.js';
import { type Boundary, type BoundaryFlow, boundaryFlow } from './boundaries.js';
import { type Friction, frictionSlopePerSpeed } from './friction.js';
import { type FaceFlux, hllcFlux } from './hllc.js';
import { type Reconstruction, reconstructSurface } from './surface-reconstruction.js';
import { type Constants, type Water, atFace, safeDepth } from './water.js';

export interface InteriorFlow {
  face: FaceSet;
  sides: Reconstruction;
  flux: FaceFlux;
}

/** The water in the cells, and what crosses every face. */
export interface Flow {
  water: Water;
  interior: InteriorFlow[];
  edges: BoundaryFlow[];
}

/** A mesh with its boundaries: turns states into fluxes, and fluxes into rates of change. */
export class Domain {
  readonly area: Tensor;
  private readonly gradient: (field: Tensor) => Vector;

  constructor(
    readonly mesh: Mesh,
    readonly boundaries: Boundary[],
    readonly constants: Constants,
    private readonly friction: Friction,
  ) {
    this.area = compact(mesh.area);
    this.gradient = leastSquaresGradient(mesh);
  }

  flow(water: Water, bed: Tensor, time: Tensor): Flow {
    const { constants } = this;
    const bedSlope = this.gradient(bed);
    const depth = safeDepth(water.depth, constants);
    const resistance = frictionSlopePerSpeed(
      this.friction,
      depth,
      water.velocity.norm(),
      constants.gravity,
    );
    const interior = this.mesh.faces.map((face): InteriorFlow => {
      const sides = reconstructSurface(
        atFace(water, face.left, face.normal),
        atFace(water, face.right, face.normal),
        {
          bed: jump(face, bed),
          smoothBed: smoothJump(face, bed, bedSlope),
          frictionHead: frictionHead(face, water.velocity, resistance),
          shallowness: face.left(depth.reciprocal()).maximum(face.right(depth.reciprocal())),
          position: face.fromLeft.dot(face.normal).div(separation(face).dot(face.normal)),
        },
        constants,
      );
      const flux = hllcFlux(sides.left, sides.right, constants);
      const normalLeft = flux.normalLeft.add(sides.leftThrust);
      const normalRight = flux.normalRight.add(sides.rightThrust);
      return { face, sides, flux: { ...flux, normalLeft, normalRight } };
    });
    const edges = this.boundaries.map((side) => boundaryFlow(side, water, bed, time, constants));
    return { water, interior, edges };
  }

  /** What leaves each cell in all, given a flux per unit length on every face. */
  outflow(
    flow: Flow,
    inner: (at: InteriorFlow) => Tensor,
    outer: (at: BoundaryFlow) => Tensor,
  ): Tensor {
    return this.sum(flow, (at) => [inner(at), inner(at)], outer);
  }

  momentumOutflow(flow: Flow): Vector {
    const rotated = (normal: Tensor, { tangential }: FaceFlux, direction: Vector): Vector =>
      new Vector(normal, tangential).outOfFrameOf(direction);
    const along = (axis: 'x' | 'y'): Tensor =>
      this.sum(
        flow,
        ({ face, flux }) => [
          rotated(flux.normalLeft, flux, face.normal)[axis],
          rotated(flux.normalRight, flux, face.normal)[axis],
        ],
        ({ boundary, flux }) => rotated(flux.normalLeft, flux, boundary.edge.normal)[axis],
      );
    return new Vector(along('x'), along('y'));
  }

  private sum(
    { interior, edges }: Flow,
    inner: (at: InteriorFlow) => [left: Tensor, right: Tensor],
    outer: (at: BoundaryFlow) => Tensor,
  ): Tensor {
    const terms: CellTerm[] = interior.flatMap((at) => {
      const [left, right] = inner(at).map((flux) => flux.mul(at.face.length));
      return at.face.toCells(left, right.neg());
    });
    for (const at of edges)
      terms.push(at.boundary.edge.toCells(outer(at).mul(at.boundary.edge.length)));
    return sumOnCells(this.mesh, terms);
  }
}

function frictionHead(face: FaceSet, velocity: Vector, resistance: Tensor): Tensor {
  const fall = (pick: (field: Tensor) => Tensor): Vector =>
    velocity.map(pick).mul(pick(resistance));
  return fall(face.left).add(fall(face.right)).dot(separation(face).mul(-0.5));
}

/** What enters through each open boundary in all, under the state names that `key` gives. */
export function boundaryGains(
  { edges }: Flow,
  key: (boundary: string) => string,
  outer: (at: BoundaryFlow) => Tensor,
): Record<string, Tensor> {
  return Object.fromEntries(
    edges.flatMap((at) => {
      const { name, edge } = at.boundary;
      return name ? [[key(name), outer(at).mul(edge.length).sum().neg()]] : [];
    }),
  );
}
