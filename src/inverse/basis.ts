import { type Mesh, separation } from '../mesh/mesh.js';
import { findInterval } from '../tensor/compute.js';
import { type Stencil, applyStencils, where } from '../tensor/ops.js';
import { type Tensor, broadcast, tensor } from '../tensor/tensor.js';

/** Neighbouring unknowns. Σ weight × difference² approximates the integral of slope squared. */
export interface Links {
  from: number[];
  to: number[];
  weights: number[];
  /** The unknowns that lack a neighbour on some side. */
  rim: number[];
}

/** A few unknowns, and how they spread over many targets: the cells of a mesh, or times. */
export interface Basis {
  /** For each target, the unknowns that it averages. Absent if they correspond one to one. */
  stencils?: Stencil[];
  /** The length, area or duration that each unknown stands for. */
  measures: Float64Array;
  links(): Links;
  /** Where each unknown lies, if it has a place. */
  points?: { x: ArrayLike<number>; y: ArrayLike<number> };
}

export function spread({ stencils }: Basis, values: Tensor): Tensor {
  return stencils ? applyStencils(values, stencils) : values;
}

function measuresOf(
  stencils: Stencil[],
  count: number,
  targetMeasures: ArrayLike<number>,
): Float64Array {
  const measures = new Float64Array(count);
  stencils.forEach((stencil, target) => {
    for (const [unknown, weight] of stencil) measures[unknown] += weight * targetMeasures[target];
  });
  return measures;
}

/** Length in 1D, whatever the width; area in 2D. */
function cellMeasures(mesh: Mesh): Float64Array {
  return mesh.dimension === 1 ? mesh.spacing : mesh.area;
}

/** One unknown for each cell. */
export function cellBasis(mesh: Mesh): Basis {
  const links = (): Links => {
    const found = { ...noLinks(), rim: mesh.boundaryFaces.map((face) => face.cell) };
    const numbers = tensor(mesh.x.map((_, cell) => cell));
    for (const face of mesh.faces) {
      const [left, right] = [face.left(numbers).dataSync(), face.right(numbers).dataSync()];
      const length = mesh.dimension === 1 ? where(face.length.greater(0), 1, 0) : face.length;
      const weights = broadcast(length.div(separation(face).norm()), left.length).dataSync();
      weights.forEach((weight, i) => weight > 0 && addLink(found, left[i], right[i], weight));
    }
    return found;
  };
  return { measures: cellMeasures(mesh), links, points: mesh };
}

/** One unknown for each zone; `zoneOf` is -1 in cells that belong to none. */
export function zoneBasis(mesh: Mesh, zoneOf: ArrayLike<number>, count: number): Basis {
  const stencils = Array.from(zoneOf, (zone): Stencil => (zone < 0 ? [] : [[zone, 1]]));
  const measures = measuresOf(stencils, count, cellMeasures(mesh));
  return { stencils, measures, links: noLinks };
}

/** Evenly spaced nodes that span an interval, no further apart than `spacing`. */
export function evenNodes([start, end]: readonly [number, number], spacing: number): Float64Array {
  const intervals = Math.max(Math.ceil((end - start) / spacing - 1e-9), 1);
  return new Float64Array(intervals + 1).map((_, i) => start + ((end - start) * i) / intervals);
}

/** Straight lines between rising nodes, held constant beyond the ends. */
export function lineStencil(nodes: Float64Array, at: number): Stencil {
  if (nodes.length === 1) return [[0, 1]];
  const low = findInterval(nodes, at);
  const share =
    at >= nodes[low + 1] ? 1 : Math.max((at - nodes[low]) / (nodes[low + 1] - nodes[low]), 0);
  const both: Stencil = [
    [low, 1 - share],
    [low + 1, share],
  ];
  return both.filter(([, weight]) => weight > 0);
}

/** Unknowns on a lattice of nodes, joined bilinearly. Nodes that no target uses are left out. */
export function latticeBasis(
  nodesX: Float64Array,
  nodesY: Float64Array,
  targets: { x: ArrayLike<number>; y: ArrayLike<number> },
): Basis {
  const columns = nodesX.length;
  const everywhere = Array.from(targets.x, (x, target) =>
    lineStencil(nodesY, targets.y[target]).flatMap(([row, rowWeight]) =>
      lineStencil(nodesX, x).map(
        ([column, weight]) => [row * columns + column, weight * rowWeight] as const,
      ),
    ),
  );
  const used = [...new Set(everywhere.flat().map(([node]) => node))].sort((a, b) => a - b);
  const numbers = new Map(used.map((node, unknown) => [node, unknown]));
  const [columnOf, rowOf] = [
    (node: number) => node % columns,
    (node: number) => Math.floor(node / columns),
  ];
  const reach = (nodes: Float64Array, i: number): number =>
    nodes.length === 1 ? 1 : ((nodes[i + 1] ?? nodes[i]) - (nodes[i - 1] ?? nodes[i])) / 2;

  const links = (): Links => {
    const found = noLinks();
    used.forEach((node, unknown) => {
      const [column, row] = [columnOf(node), rowOf(node)];
      const [east, north] = [
        column + 1 < columns ? numbers.get(node + 1) : undefined,
        numbers.get(node + columns),
      ];
      const isInner = east && column > 0 && numbers.has(node - 1);
      if (!isInner || (nodesY.length > 1 && !(north && numbers.has(node - columns))))
        found.rim.push(unknown);
      if (east)
        addLink(found, unknown, east, reach(nodesY, row) / (nodesX[column + 1] - nodesX[column]));
      if (north)
        addLink(found, unknown, north, reach(nodesX, column) / (nodesY[row + 1] - nodesY[row]));
    });
    return found;
  };
  return {
    stencils: everywhere.map((stencil) =>
      stencil.map(([node, weight]) => [numbers.get(node)!, weight]),
    ),
    measures: Float64Array.from(
      used,
      (node) => reach(nodesX, columnOf(node)) * reach(nodesY, rowOf(node)),
    ),
    links,
    points: {
      x: used.map((node) => nodesX[columnOf(node)]),
      y: used.map((node) => nodesY[rowOf(node)]),
    },
  };
}

export function noLinks(): Links {
  return { from: [], to: [], weights: [], rim: [] };
}

function addLink(links: Links, from: number, to: number, weight: number): void {
  links.from.push(from);
  links.to.push(to);
  links.weights.push(weight);
}
