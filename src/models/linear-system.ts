/* What the linear systems on a line share: their keys, their ends, and the system that the solver runs. */
import { z } from 'zod';
import { Edge } from '../mesh/edge.js';
import type { Mesh } from '../mesh/mesh.js';
import { type LinearSystem, linearRate, linearTendency } from '../schemes/linear-system.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { type Tensor, broadcast, scalar } from '../tensor/tensor.js';
import { refuseUnknownBoundaries } from './boundary-names.js';
import { type Bound, type Declaration, type Series, field, series } from './declare.js';
import type { ModelContext, System } from './model.js';
import { schemeChoice } from './scheme-choice.js';
import { section } from './section.js';

/** Two of them. The second is a flux, which is zero at a wall. */
type Unknowns = Record<string, Declaration>;

/** The keys `scheme`, `initial` and `boundaries`. `sides` are the conditions that need no value. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function linearShape(unknowns: Unknowns, sides: ('wall' | 'open' | 'periodic')[]) {
  const names = Object.keys(unknowns);
  const imposed = section(mapValues(unknowns, (each) => series(each).optional())).refine(
    (given) => Object.values(given).filter(Boolean).length === 1,
    `give either ${names.join(' or ')}`,
  );
  const error = `expected ${sides.join(', ')}, ${names.map((name) => `{ ${name}: }`).join(' or ')}`;
  return {
    scheme: schemeChoice(
      z.discriminatedUnion('name', [section({ name: z.literal('aroe') })]),
      'aroe',
    ),
    initial: section(mapValues(unknowns, (each) => field(each).prefault(0))).prefault({}),
    boundaries: z.record(z.string(), z.union([z.enum(sides), imposed], { error })).prefault({}),
  };
}

type Settings = Bound<z.output<z.ZodObject<ReturnType<typeof linearShape>>>>;

interface End {
  edge: Edge;
  unknown: number;
  given?: Series;
}

function endsOf(names: string[], { boundaries }: Settings, mesh: Mesh): End[] {
  return mesh.boundaryFaces.flatMap((face): End[] => {
    const condition = boundaries[face.name ?? ''] ?? 'wall';
    const edge = new Edge(mesh, [face]);
    if (typeof condition === 'string') return condition === 'wall' ? [{ edge, unknown: 1 }] : [];
    const unknown = names.findIndex((name) => condition[name]);
    return [{ edge, unknown, given: condition[names[unknown]] }];
  });
}

/** `media` are the fields that make up the system, each with its unit. */
export function linearModel(
  unknowns: Unknowns,
  media: Record<string, [values: Tensor, declaration: Declaration]>,
  system: LinearSystem,
  settings: Settings,
  context: ModelContext,
): System {
  const { mesh, error } = context;
  if (mesh.dimension !== 1 || mesh.width)
    throw error(
      ['mesh'],
      'this model needs a line without a width, such as { x: [0, 1], cells: 100 }',
    );
  const names = Object.keys(unknowns);
  refuseUnknownBoundaries(settings.boundaries, context);
  const ends = endsOf(names, settings, mesh);
  const rate = linearRate(mesh, system);
  const declared = { ...unknowns, ...mapValues(media, ([, declaration]) => declaration) };
  return {
    initial: mapValues(settings.initial, (values) => broadcast(values, mesh.cellCount)),
    fixed: mapValues(media, ([values]) => values),
    slow: [],
    isClosed: ends.length === mesh.boundaryFaces.length && ends.every(({ given }) => !given),
    acceleration: scalar(1),
    cfl: 0.8,
    step: (state, time, phase) => ({
      rates: { cells: rate, edges: [], others: [] },
      advance(dt) {
        const middle = phase === 'run' ? time.add(dt.mul(0.5)) : time;
        const imposed = ends.map((end) => ({ ...end, value: end.given?.at(middle) ?? scalar(0) }));
        const values = names.map((name) => state[name]);
        const rates = linearTendency(mesh, system, imposed, values);
        return {
          ...state,
          ...zip(
            names,
            values.map((each, k) => each.add(rates[k].mul(dt))),
          ),
        };
      },
    }),
    sectionWeight: () => scalar(1),
    quantities: mapValues(declared, ({ unit }, name) => ({
      unit,
      of: (fields: State) => fields[name],
    })),
    columns: Object.keys(declared),
    ledgers: {},
  };
}
