/* The polynomial in each cell that an ADER step starts from. */
import { Matrix, inverse } from 'ml-matrix';
import type { Axis } from '../../../mesh/axis.js';
import { type State, mapValues } from '../../../tensor/state.js';
import { type Operand, TINY, type Tensor, scalar, tensor } from '../../../tensor/tensor.js';
import { smoothStep } from '../../smooth-step.js';
import {
  type Equilibrium,
  type SteadyLaw,
  blendOf,
  restOver,
  unknownsOf,
  withRest,
} from '../equilibria.js';
import { type Point, differenceOf } from '../law.js';
import { integralOf, lagrangeBasis, range, weighted, weightedChange } from '../polynomials.js';
import type { GridProblem } from '../problem.js';
import { type WenoChoice, pointWindows, wenoOf } from '../scheme.js';
import { type Weno, weno } from '../weno.js';

/** Coefficients from the lowest power, with lengths in cells from the centre. */
export type Profile = Tensor[];
export type Profiles = Record<string, Profile>;

/** A steady flow through each cell. Its points are those of `nodesOf`, from face to face. */
export interface SteadyProfiles extends Equilibrium {
  profiles: Profiles;
}

function valueAt(profile: Profile, place: number): Tensor {
  return weighted(
    profile,
    profile.map((_, power) => place ** power),
  );
}

export function pointAt(profiles: Profiles, place: number): Point {
  return mapValues(profiles, (profile) => valueAt(profile, place));
}

/** Points near the faces, where WENO's ideal weights are positive (Navas-Montilla 2015, app. C). */
function subCellPlaces(order: number): number[] {
  const half = range(0, (order - 1) / 2).map((k) => (k ? 0.5 - 0.5 ** (k + 1) : 0.5));
  return [...half.map((place) => -place), ...half];
}

/** The polynomial with the middle cell's mean, and with WENO's values at those points. */
function reconstructed(stencil: readonly Tensor[], options: Weno): Profile {
  const order = stencil.length;
  const mean = stencil[order >> 1];
  if (stencil.every((value) => value === mean)) return [mean];
  const [places, powers] = [subCellPlaces(order), range(0, order)];
  const means = powers.map((power) => integralOf([...Array<number>(power).fill(0), 1], -0.5, 0.5));
  const conditions = [...places.map((place) => powers.map((power) => place ** power)), means];
  const changes = stencil.map((value) => value.sub(mean));
  const values = places.map((place) => weno(changes, options, place));
  return inverse(new Matrix(conditions))
    .to2DArray()
    .map((weights, power) => weighted(values, weights.slice(0, -1)).add(power ? 0 : mean));
}

/** As many points as a profile has coefficients, the two faces among them. */
function nodesOf(order: number): number[] {
  return range(0, order).map((k) => -0.5 * Math.sin(Math.PI * (0.5 - k / (order - 1))));
}

function interpolated(values: readonly Tensor[]): Profile {
  const basis = lagrangeBasis(nodesOf(values.length));
  const middle = values[values.length >> 1];
  return values.map((_, power) =>
    weightedChange(
      values,
      basis.map((each) => each[power]),
      middle,
    ).add(power ? 0 : middle),
  );
}

function profileSum(...profiles: Profile[]): Profile {
  const length = Math.max(...profiles.map((profile) => profile.length));
  return range(0, length).map((power) =>
    profiles.reduce((sum, profile) => sum.add(profile[power] ?? 0), scalar(0)),
  );
}

/** A coefficient is measured against its own size, as it has no typical one. */
function coefficientProfile(axis: Axis, line: Tensor, order: number, choice: WenoChoice): Profile {
  if (line.size === 1) return [line];
  const size = line
    .square()
    .mean()
    .add(TINY ** 0.5)
    .sqrt();
  const options = wenoOf({ weights: choice.weights }, 1);
  return reconstructed(axis.windows(line.div(size), order), options).map((each) => each.mul(size));
}

/** A profile is flattened as the depth at a face departs from the mean by these shares of it. */
const STEEP = { from: 0.25, to: 0.5 };

/** How much of each cell's profiles to keep. A face that is nearly dry would be far too fast. */
function reliefOf(
  problem: GridProblem,
  around: Point[],
  bed: Profile,
  choice: WenoChoice,
): Operand {
  const { onBed, vector } = problem.law;
  if (!onBed || !vector) return 1;
  const own = around[around.length >> 1];
  const levels = around.map((at) => at[onBed].sub(restOver(problem.law, own, at.bed)[onBed]));
  const level = reconstructed(levels, wenoOf(choice, problem.setup.scales.values[onBed]));
  const [behind, ahead] = [-0.5, 0.5].map((face) =>
    valueAt(level, face).sub(valueAt(bed, face).sub(own.bed)).abs(),
  );
  return smoothStep(behind.maximum(ahead).div(own[onBed]), STEEP.to, STEEP.from);
}

/**
 * Profiles of the unknowns and coefficients, for each run of `order` places of a line. WENO sees
 * only the deviation from the cell's steady flow or its state of rest, which is then put back.
 */
export function profilesOf(
  problem: GridProblem,
  line: Point,
  options: WenoChoice & { order: number },
  withFlows: boolean,
): { profiles: Profiles; flows: SteadyProfiles[] } {
  const law: SteadyLaw = problem.law;
  const [axis] = problem.axes;
  const { order } = options;
  const { values: typical } = problem.setup.scales;
  const around = pointWindows(axis, line, order);
  const own = around[order >> 1];
  if (order === 1) return { profiles: mapValues(own, (value) => [value]), flows: [] };

  const stencilOf = (states: State[], name: string): Tensor[] => states.map((at) => at[name]);
  const given = mapValues(line, (values, name): Profile => {
    if (name === 'x') return [own.x, tensor(axis.spacing)];
    if (name === 'y' || law.unknowns.includes(name)) return [own[name]];
    if (name !== 'bed' || !law.onBed) return coefficientProfile(axis, values, order, options);
    return reconstructed(stencilOf(around, name), wenoOf(options, typical[law.onBed]));
  });
  const relief = reliefOf(problem, around, given.bed, options);
  const flattened = (profile: Profile, mean: Tensor): Profile =>
    relief === 1
      ? profile
      : profile.map((each, power) =>
          power ? each.mul(relief) : each.sub(mean).mul(relief).add(mean),
        );
  const bed = flattened(given.bed ?? [scalar(0)], own.bed);
  const beds = [
    ...around.map((at) => at.bed ?? bed[0]),
    ...nodesOf(order).map((place) => valueAt(bed, place)),
  ];
  const flows = withFlows ? law.steadyFlows!(own, beds) : [];
  const equilibria = withRest(law, flows, own, beds);
  const steady = beds.map((_, j) => blendOf(equilibria, j, (at) => unknownsOf(law, at)));
  const deviations = around.map((at, j) => differenceOf(unknownsOf(law, at), steady[j]));
  const through = (nodes: State[]): Profiles =>
    mapValues(unknownsOf(law, own), (_, name) =>
      interpolated(nodes.slice(order).map((at) => at[name] ?? scalar(0))),
    );
  const unknowns = mapValues(through(steady), (profile, name) => {
    const stencil = stencilOf(deviations, name);
    return profileSum(
      profile,
      flattened(reconstructed(stencil, wenoOf(options, typical[name])), stencil[order >> 1]),
    );
  });
  const frozen = mapValues(own, (value) => [value]);
  return {
    profiles: { ...given, bed, ...unknowns },
    flows: flows.map(({ points, share }) => ({
      share,
      points: points.slice(order),
      profiles: { ...frozen, bed, ...through(points) },
    })),
  };
}
