/* What the linear systems on a line share: their keys, their ends, and the system that the solver runs. */
import { z } from 'zod';
import { Edge } from '../mesh/edge.js';
import type { Mesh } from '../mesh/mesh.js';
import { type Medium, type Pair, linearRate, linearTendency } from '../schemes/linear-system.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { type Tensor, broadcast, scalar } from '../tensor/tensor.js';
import { compact } from '../tensor/vector.js';
import { refuseUnknownBoundaries } from './boundary-names.js';
import { type Bound, type Declaration, type Series, field, series } from './declare.js';
import type { Ledger, ModelContext, System } from './model.js';
import { schemeChoice } from './scheme-choice.js';
import { section } from './section.js';

/** A potential, and then its flux, which is zero at a wall. */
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

export interface LinearPhysics {
  unknowns: Unknowns;
  /** The fields of the case that make up the medium. They can be observed too. */
  fields: Record<string, [values: Tensor, declaration: Declaration]>;
  medium: Medium;
  /** A medium with the same steady state that gets there sooner, or why there is no such state. */
  settling: Medium | string;
  /** If capacity times potential is an amount worth an account. `supply` is its key in the case. */
  account?: { name: string; unit: string; supply: string };
}

interface End {
  name: string;
  edge: Edge;
  givesFlux: boolean;
  /** None at a wall. */
  given?: Series;
}

const SUPPLIED = 'supplied';
const gainThrough = (end: string): string => `gained through ${end}`;

function endsOf([potential, flux]: string[], { boundaries }: Settings, mesh: Mesh): End[] {
  return mesh.boundaryFaces.flatMap((face): End[] => {
    const { name = '' } = face;
    const condition = boundaries[name] ?? 'wall';
    const end = { name, edge: new Edge(mesh, [face]), givesFlux: true };
    if (typeof condition === 'string') return condition === 'wall' ? [end] : [];
    return [
      { ...end, givesFlux: !condition[potential], given: condition[potential] ?? condition[flux] },
    ];
  });
}

function ledgersOf(
  { unknowns, medium, account }: LinearPhysics,
  ends: End[],
  mesh: Mesh,
): Record<string, Ledger> {
  if (!account) return {};
  const [potential] = Object.keys(unknowns);
  const open = ends.filter(({ given }) => given);
  const ledger: Ledger = {
    unit: account.unit,
    stored: (fields) => fields[potential].mul(medium.capacity).mul(compact(mesh.area)).sum(),
    gains: {
      ...Object.fromEntries(open.map(({ name }) => [`boundaries.${name}`, gainThrough(name)])),
      [account.supply]: SUPPLIED,
    },
  };
  return { [account.name]: ledger };
}

export function linearModel(
  physics: LinearPhysics,
  settings: Settings,
  context: ModelContext,
): System {
  const { unknowns, fields, settling } = physics;
  const { mesh, error } = context;
  if (mesh.dimension !== 1 || mesh.width)
    throw error(
      ['mesh'],
      'this model needs a line without a width, such as { x: [0, 1], cells: 100 }',
    );
  refuseUnknownBoundaries(settings.boundaries, context);
  const names = Object.keys(unknowns);
  const ends = endsOf(names, settings, mesh);

  const step: System['step'] = (state, time, phase) => {
    const medium = phase === 'settling' ? settling : physics.medium;
    if (typeof medium === 'string') throw error(['time'], medium);
    return {
      rates: { cells: linearRate(mesh, medium), edges: [], others: [] },
      advance(dt) {
        const middle = phase === 'run' ? time.add(dt.mul(0.5)) : time;
        const imposed = ends.map((end) => ({ ...end, value: end.given?.at(middle) ?? scalar(0) }));
        const pair = names.map((name) => state[name]) as Pair;
        const { rates, inflows } = linearTendency(mesh, medium, imposed, pair);
        const changes: State = {
          ...zip(names, rates),
          ...zip(
            ends.map(({ name }) => gainThrough(name)),
            inflows,
          ),
          [SUPPLIED]: broadcast(medium.supply.mul(compact(mesh.area)), mesh.cellCount).sum(),
        };
        return mapValues(state, (value, name) => value.add(dt.mul(changes[name] ?? 0)));
      },
    };
  };

  const declared = { ...unknowns, ...mapValues(fields, ([, declaration]) => declaration) };
  return {
    initial: mapValues(settings.initial, (values) => broadcast(values, mesh.cellCount)),
    fixed: mapValues(fields, ([values]) => values),
    slow: [],
    isClosed: ends.length === mesh.boundaryFaces.length && ends.every(({ given }) => !given),
    acceleration: scalar(1),
    cfl: 0.8,
    step,
    sectionWeight: () => scalar(1),
    quantities: mapValues(declared, ({ unit }, name) => ({ unit, of: (all: State) => all[name] })),
    columns: Object.keys(declared),
    ledgers: ledgersOf(physics, ends, mesh),
  };
}
