import { type CellTerm, type FaceSet, type Mesh, sumOnCells } from '../../mesh/mesh.js';
import { faceMean } from '../../schemes/face-mean.js';
import { type Gradient, leastSquaresGradient, normalDerivative } from '../../schemes/gradient.js';
import type { State } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { Vector, compact } from '../../tensor/vector.js';
import { type BoundaryFlow, boundaryFlow } from './boundaries/flow.js';
import { type Boundary, isImposed } from './boundaries/group.js';
import type { Friction } from './friction.js';
import type { Reconstruction, Sides, Terrain } from './reconstruction/sides.js';
import type { FaceFlux } from './riemann/hllc.js';
import type { Scheme } from './schemes/parts.js';
import type { Constants, Water } from './water.js';

export interface InteriorFlow {
  face: FaceSet;
  sides: Sides;
  /** The depth on each side that is above the face's own bed. */
  openDepths: Tensor[];
  flux: FaceFlux;
}

/** The water in the cells, and what crosses every face. */
export interface Flow {
  water: Water;
  interior: InteriorFlow[];
  edges: BoundaryFlow[];
}

/** A mesh with its boundaries: turns states into fluxes, and fluxes into rates of change. */
export class Domain implements Terrain {
  readonly area: Tensor;
  readonly gradient: Gradient;

  constructor(
    readonly mesh: Mesh,
    readonly boundaries: Boundary[],
    readonly constants: Constants,
    readonly friction: Friction,
    private readonly scheme: Scheme,
  ) {
    this.area = compact(mesh.area);
    this.gradient = leastSquaresGradient(mesh);
  }

  /** `runoff` holds what catchments add to the discharge of boundaries, by name. */
  flow(
    water: Water,
    bed: Tensor,
    time: Tensor,
    runoff: State,
    reconstruction = this.scheme.reconstruction,
  ): Flow {
    const { scheme } = this;
    const reconstructed = reconstruction(water, bed, this);
    const interior = this.mesh.faces.map((face): InteriorFlow => {
      const sides = reconstructed.interior(face);
      const flux = scheme.flux(sides, this.constants);
      const [normalLeft, normalRight] = [
        flux.normalLeft.add(sides.leftThrust),
        flux.normalRight.add(sides.rightThrust),
      ];
      const openDepths = scheme.levelling(sides).map(({ depth }) => depth);
      return { face, sides, openDepths, flux: { ...flux, normalLeft, normalRight } };
    });
    return { water, interior, edges: this.edgeFlows(reconstructed, time, runoff) };
  }

  /** The same at the boundaries alone, to first order. */
  edges(water: Water, bed: Tensor, time: Tensor, runoff: State): BoundaryFlow[] {
    return this.edgeFlows(this.scheme.firstOrder(water, bed, this), time, runoff);
  }

  private edgeFlows(
    reconstructed: ReturnType<Reconstruction>,
    time: Tensor,
    runoff: State,
  ): BoundaryFlow[] {
    return this.boundaries.map((boundary) => {
      const { edge, name = '', condition } = boundary;
      return boundaryFlow(
        boundary,
        reconstructed.boundary(edge, isImposed(boundary)),
        time,
        condition?.runoff && runoff[name],
        this,
      );
    });
  }

  /** What leaves each cell in all, given a flux per unit length on every face. */
  outflow(
    flow: Flow,
    inner: (at: InteriorFlow) => Tensor,
    outer: (at: BoundaryFlow) => Tensor,
  ): Tensor {
    return this.sum(flow, (at) => [inner(at), inner(at)], outer);
  }

  /** Walls take no viscous stress. */
  momentumOutflow(flow: Flow, viscosity?: Tensor): Vector {
    const along = (axis: 'x' | 'y'): Tensor => {
      const rotated = (normal: Tensor, { tangential }: FaceFlux, direction: Vector): Tensor =>
        new Vector(normal, tangential).outOfFrameOf(direction)[axis];
      const speed = flow.water.velocity[axis];
      const inner = ({ face, flux, openDepths }: InteriorFlow): Tensor[] => {
        const stress = viscosity
          ? normalDerivative(face, speed, this.gradient(speed))
              .mul(openDepths[0].minimum(openDepths[1]))
              .mul(faceMean(face, viscosity))
          : 0;
        return [flux.normalLeft, flux.normalRight].map((normal) =>
          rotated(normal, flux, face.normal).sub(stress),
        );
      };
      return this.sum(flow, inner, ({ boundary, flux }) =>
        rotated(flux.normalLeft, flux, boundary.edge.normal),
      );
    };
    return new Vector(along('x'), along('y'));
  }

  private sum(
    { interior, edges }: Flow,
    inner: (at: InteriorFlow) => Tensor[],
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
