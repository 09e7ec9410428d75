/* A law on a full grid and a scheme for it, made into what the solver runs. */
import { Axis } from '../../mesh/axis.js';
import { GRID_SIDES } from '../../mesh/grid.js';
import { EXTRAPOLATION_REACH } from '../../schemes/grid/extrapolation.js';
import { polynomialLocator } from '../../schemes/grid/gauges.js';
import type { Point } from '../../schemes/grid/law.js';
import { GridProblem, type GridSetup } from '../../schemes/grid/problem.js';
import type { GridScheme } from '../../schemes/grid/scheme.js';
import { addN } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, broadcast, scalar, tensor } from '../../tensor/tensor.js';
import type { ModelContext, System } from '../model.js';

/** The axes of a full grid. On any other mesh the scheme is refused, with `advice` on what to use. */
export function axesOf({ mesh, error }: ModelContext, scheme: string, advice = ''): Axis[] {
  const refuse = (need: string): Error => error(['scheme'], `${scheme} needs ${need}${advice}`);
  if (!mesh.grid) throw refuse('a regular grid, not a mesh of triangles or quadrilaterals');
  if (mesh.cellCount < mesh.grid.columns * mesh.grid.rows) throw refuse('a grid without gaps');
  if (mesh.width) throw refuse('a channel without a width; give discharges per unit width');
  if (mesh.boundaryNames.some((name) => !GRID_SIDES.flat().some((side) => side === name)))
    throw refuse('one condition along each whole side, not mesh.boundaries');
  const axes = ([0, 1] as const).slice(0, mesh.dimension).map((index) => new Axis(mesh, index));
  if (axes.some(({ count, isPeriodic }) => !isPeriodic && count < EXTRAPOLATION_REACH))
    throw refuse(`at least ${EXTRAPOLATION_REACH} cells between two sides`);
  return axes;
}

/** The largest size at the start, as a power of two, so that a fit hardly ever changes it. */
function typical(values: Tensor, { atStart }: ModelContext): number {
  const [largest] = atStart(values.abs().max());
  return largest > 0 ? 2 ** Math.round(Math.log2(largest)) : 1;
}

export function gridProblem(
  setup: Omit<GridSetup, 'scales' | 'refuse'>,
  initial: State,
  context: ModelContext,
): GridProblem {
  const { mesh, error } = context;
  const { law, axes } = setup;
  const coefficients = { x: tensor(mesh.x), y: tensor(mesh.y), ...setup.coefficients };
  const start = { ...coefficients, ...initial, time: scalar(0) };
  const speeds = axes.map(({ normal }) => typical(law.fastest(start, normal), context));
  const speed = Math.max(...speeds);
  const sizes = mapValues(initial, (values) => typical(values, context));
  // A momentum may start at zero, and is measured against that of the fastest wave.
  const isMomentum = (name: string): boolean =>
    name !== law.unknowns[0] && Boolean(law.vector?.includes(name));
  const values = mapValues(sizes, (size, name) =>
    isMomentum(name) ? sizes[law.unknowns[0]] * speed : size,
  );
  return new GridProblem({
    ...setup,
    coefficients,
    scales: { values, speed },
    refuse: (reason, option) => error(['scheme', ...(option ? [option] : [])], reason),
  });
}

/** The parts of a system that follow from the law and the scheme. */
export function gridSystem(
  problem: GridProblem,
  scheme: GridScheme,
  initial: State,
  { mesh }: ModelContext,
): Omit<System, 'fixed' | 'quantities' | 'columns' | 'ledgers'> {
  const { law, axes, setup } = problem;
  const crossingRate = (cells: Point): Tensor =>
    addN([
      ...axes.map(({ normal, spacing }) => law.fastest(cells, normal).mul(tensor(1 / spacing))),
      law.stiffness?.(cells).mul(0.5) ?? 0,
    ]);
  const onCells = (fields: State): State =>
    mapValues(fields, (values) => broadcast(values, mesh.cellCount));
  const first = onCells(initial);
  return {
    initial: { ...first, ...onCells(scheme.start?.(problem.pointOf(first, scalar(0))) ?? {}) },
    slow: [],
    isClosed: Object.values(setup.ends).every(({ kind }) => kind === 'wall'),
    acceleration: scalar(1),
    cfl: scheme.cfl,
    step: (state, time, phase) => ({
      rates: {
        cells: broadcast(
          (scheme.rate ?? crossingRate)(problem.pointOf(state, time)),
          mesh.cellCount,
        ),
        edges: [],
        others: [],
      },
      advance: (dt) =>
        scheme.advance(state, dt, (share) => (phase === 'run' ? time.add(dt.mul(share)) : time)),
    }),
    sectionWeight: () => scalar(1),
    locate: polynomialLocator(mesh, axes, scheme.gaugeWidth, setup.holding),
    discontinuity: scheme.discontinuity,
  };
}
