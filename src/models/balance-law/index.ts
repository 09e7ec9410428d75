/* A whole model from the formulas of a balance law. */
import type { z } from 'zod';
import { InputError } from '../../errors.js';
import type { SteadyLaw } from '../../schemes/grid/equilibria.js';
import { type Wave, eachUnknown } from '../../schemes/grid/law.js';
import { gainName } from '../../schemes/grid/problem.js';
import { jvp } from '../../tensor/differentiate.js';
import { substitute } from '../../tensor/graph.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Operand, type Tensor, input, scalar } from '../../tensor/tensor.js';
import { type Declaration, field } from '../declare.js';
import type { Model, ModelContext, System } from '../model.js';
import { schemeChoice } from '../scheme-choice.js';
import { section } from '../section.js';
import { boundariesSchema, endsOf } from './boundaries.js';
import { type LawSchemeOptions, holdingOf, lawScheme, lawSchemes } from './schemes.js';
import { axesOf, gridProblem, gridSystem } from './system.js';

/** The components of the unit vector along which a flux is wanted. */
export interface Direction {
  x: Tensor;
  y: Tensor;
}

type Terms<Unknown extends string> = Partial<Record<Unknown, Operand>>;
type Values<Name extends string> = Record<Name | 'x' | 'y' | 'time', Tensor>;

/** U_t + div F(U) = S(U) · grad(bed) + s(U), with each term a function of tensors. */
export interface BalanceLaw<Unknown extends string, Coefficient extends string> {
  /** Each is a key of the case's `initial`, and a quantity that can be observed. */
  unknowns: Record<Unknown, Declaration>;
  /** Each is a key of the case, and a field that can be a control. Without a default it is required. */
  coefficients: Record<Coefficient, Declaration & { default?: number }>;
  flux(at: Values<Unknown | Coefficient>, normal: Direction): Terms<Unknown>;
  /** S along the normal. It needs a coefficient called `bed`. */
  perSlope?(at: Values<Unknown | Coefficient>, normal: Direction): Terms<Unknown>;
  source?(at: Values<Unknown | Coefficient>): Terms<Unknown>;
  /** The speed of the fastest wave. For one unknown it is derived from the flux. */
  fastest?(at: Values<Unknown | Coefficient>, normal: Direction): Tensor;
  /** The unknowns that are the x and y of a vector, which a wall reflects. */
  vector?: Unknown[];
  /** The unknown that is level at rest once the bed is added. S must be proportional to it. */
  onBed?: Unknown;
  /** The steady state through `at` where the bed is higher by `rise`, for schemes that keep all. */
  steady?(at: Values<Unknown | Coefficient>, rise: Tensor): Terms<Unknown>;
}

type Definition = BalanceLaw<string, string>;

/** The derivative of a formula for one of its values, place by place. */
export function slopeOf(formula: (at: State) => Tensor, at: State, name: string): Tensor {
  const variable = input(Math.max(...Object.values(at).map(({ size }) => size)));
  const slopes = jvp([formula({ ...at, [name]: variable })], [variable], [scalar(1)]);
  return substitute(slopes, new Map([[variable, at[name]]]))[0];
}

function lawOf(definition: Definition): SteadyLaw {
  const unknowns = Object.keys(definition.unknowns);
  const terms = (given: Terms<string>): State => eachUnknown(law, (name) => given[name] ?? 0);
  const { perSlope, source, fastest, steady } = definition;
  const [only] = unknowns;
  const speed = (at: State, normal: Direction): Tensor =>
    slopeOf((each) => terms(definition.flux(each, normal))[only], at, only);
  const wave = (left: State, right: State, normal: Direction): Wave[] => {
    const unit = { [only]: scalar(1) };
    const mean = speed(left, normal).add(speed(right, normal)).mul(0.5);
    return [{ speed: mean, measure: unit, shape: unit }];
  };
  const law: SteadyLaw = {
    unknowns,
    vector: definition.vector,
    onBed: definition.onBed,
    flux: (at, normal) => terms(definition.flux(at, normal)),
    perSlope: perSlope && ((at, normal) => terms(perSlope(at, normal))),
    source: source && ((at) => terms(source(at))),
    stiffness:
      source &&
      ((at) =>
        unknowns
          .map((name) => slopeOf((each) => terms(source(each))[name], at, name).abs())
          .reduce((a, b) => a.maximum(b))),
    fastest: fastest ?? ((at, normal) => speed(at, normal).abs()),
    waves: unknowns.length === 1 ? wave : undefined,
    steadyFlows:
      steady &&
      ((at, beds) => {
        const points = beds.map((bed) => ({ ...at, ...terms(steady(at, bed.sub(at.bed))), bed }));
        return [{ points, share: scalar(1) }];
      }),
  };
  return law;
}

/** Names that a point or a case already uses. */
const RESERVED = ['x', 'y', 'time', 'held', 'scheme', 'initial', 'boundaries', 'mesh', 'model'];

function check({ unknowns, coefficients, fastest, perSlope, onBed }: Definition): void {
  const names = [...Object.keys(unknowns), ...Object.keys(coefficients)];
  const taken = names.find((name, i) => RESERVED.includes(name) || names.indexOf(name) < i);
  if (taken) throw new InputError(`a balance law cannot use the name "${taken}": it is taken`);
  if (Object.keys(unknowns).length !== 1 && !fastest)
    throw new InputError('a balance law with several unknowns needs `fastest`');
  if ((perSlope ?? onBed) && !('bed' in coefficients))
    throw new InputError('`perSlope` and `onBed` need a coefficient called "bed"');
}

interface Settings {
  scheme: LawSchemeOptions;
  initial: State;
  boundaries: Parameters<typeof endsOf>[2];
}

async function build(
  definition: Definition,
  settings: Settings,
  context: ModelContext,
): Promise<System> {
  const { initial, scheme, boundaries } = settings;
  const law = lawOf(definition);
  const axes = axesOf(context, scheme.name);
  const coefficients = mapValues(
    definition.coefficients,
    (_, name) => (settings as Settings & State)[name],
  );
  const ends = endsOf(law, axes, boundaries, context);
  const setup = { law, axes, ends, coefficients, holding: holdingOf(scheme), gainName };
  const problem = gridProblem(setup, initial, context);
  const declared = { ...definition.coefficients, ...definition.unknowns };
  return {
    ...gridSystem(problem, await lawScheme(problem, scheme), initial, context),
    fixed: coefficients,
    quantities: mapValues(declared, ({ unit }, name) => ({
      unit,
      of: (fields: State) => fields[name],
    })),
    columns: [...('bed' in coefficients ? ['bed'] : []), ...law.unknowns],
    ledgers: {},
  };
}

/** A model for the library's option `models`. It runs on grids, under every scheme for them. */
export function balanceLaw<Unknown extends string, Coefficient extends string>(
  given: BalanceLaw<Unknown, Coefficient>,
): Model {
  const definition = given as Definition;
  check(definition);
  const coefficients = mapValues(definition.coefficients, (declaration): z.ZodType =>
    declaration.default === undefined
      ? field(declaration)
      : field(declaration).prefault(declaration.default),
  );
  return {
    shape: {
      scheme: schemeChoice(lawSchemes, 'weno5'),
      ...coefficients,
      initial: section(mapValues(definition.unknowns, (declaration) => field(declaration))),
      boundaries: boundariesSchema(definition.unknowns),
    },
    holdsAverages: ({ scheme }) => holdingOf(scheme as LawSchemeOptions) === 'averages',
    build: (settings, context) => build(definition, settings as unknown as Settings, context),
  };
}
