import { z } from 'zod';
import type { Axis } from '../../mesh/axis.js';
import type { Law } from '../../schemes/grid/law.js';
import type { End } from '../../schemes/grid/ghosts.js';
import { mapValues } from '../../tensor/state.js';
import { refuseUnknownBoundaries } from '../boundary-names.js';
import { type Bound, type Declaration, series } from '../declare.js';
import type { ModelContext } from '../model.js';
import { section } from '../section.js';

/** The key `boundaries`, where a side may impose any of these values. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function boundariesSchema(imposed: Record<string, Declaration>) {
  const held = z.int().positive().describe('So many cells at this side keep their initial values');
  const values = section(mapValues(imposed, (declaration) => series(declaration).optional()));
  const error = `expected wall, open, periodic, { held: }, or a map of ${Object.keys(imposed).join(', ')}`;
  const choices = [z.enum(['wall', 'open', 'periodic']), section({ held }), values] as const;
  return z.record(z.string(), z.union(choices, { error })).prefault({});
}

type Boundaries = Bound<z.output<ReturnType<typeof boundariesSchema>>>;

/** A side that the case leaves out is a wall, or open if the law has nothing to reflect. */
export function endsOf(
  law: Law,
  axes: readonly Axis[],
  boundaries: Boundaries,
  context: ModelContext,
): Record<string, End> {
  const { error } = context;
  refuseUnknownBoundaries(boundaries, context);
  const endAt = (axis: Axis, side: number): End => {
    const name = axis.sides[side];
    const given = boundaries[name] ?? (law.vector ? 'wall' : 'open');
    if (given === 'wall' && !law.vector)
      throw error(
        ['boundaries', name],
        'this model has nothing that a wall could reflect; use open',
      );
    if (typeof given === 'string') return given === 'wall' ? { kind: 'wall' } : { kind: 'open' };
    if (typeof given.held === 'number') {
      if (given.held < axis.count / 2) return { kind: 'held', cells: given.held };
      throw error(
        ['boundaries', name, 'held'],
        `must be less than half of the ${axis.count} cells`,
      );
    }
    const values = Object.entries(given as Exclude<typeof given, { held: number }>);
    if (values.length === 0) throw error(['boundaries', name], 'this imposes nothing; use open');
    return {
      kind: 'imposed',
      outside: (inside) =>
        Object.fromEntries(values.map(([key, each]) => [key, each!.at(inside.time)])),
    };
  };
  return Object.fromEntries(
    axes
      .filter(({ isPeriodic }) => !isPeriodic)
      .flatMap((axis) => axis.sides.map((name, side) => [name, endAt(axis, side)])),
  );
}
