/* The weak form: the rates of change of every mode. */
import type { Axis } from '../../../../mesh/axis.js';
import type { Point } from '../../../../schemes/grid/law.js';
import { weighted } from '../../../../schemes/grid/polynomials.js';
import { addN, where } from '../../../../tensor/ops.js';
import { type State, mapValues } from '../../../../tensor/state.js';
import { type Tensor, broadcast, scalar, tensor } from '../../../../tensor/tensor.js';
import { Vector } from '../../../../tensor/vector.js';
import { dischargeOf, nonNegative, safeDepth, waterOf } from '../../water.js';
import { type Crossing, type Stage, crossings } from './faces.js';
import { type Profile, shareWithin } from './profiles.js';

function sumOfProfiles(parts: Profile[]): Profile {
  return mapValues(parts[0], (modes, name) =>
    modes.map((_, m) => addN(parts.map((part) => part[name][m]))),
  );
}

function scaledProfile(profile: Profile, factor: Tensor): Profile {
  return mapValues(profile, (modes) => modes.map((mode) => mode.mul(factor)));
}

function projected(values: State[], project: (values: Tensor[]) => Tensor[]): Profile {
  return mapValues(values[0], (_, name) => project(values.map((each) => each[name])));
}

function pointsOf({ basis, profile }: Stage): Point[] {
  return basis.nodes.map(({ place }) => mapValues(profile, (modes) => basis.at(modes, place)));
}

/** Times the spacing. Pressure and bed act as one slope of the surface, so rest is exact. */
function withinCells({ index, normal }: Axis, stage: Stage): Profile {
  const { problem, basis, profile, constants } = stage;
  const points = pointsOf(stage);
  const carried = points.map((at) => {
    const mass = dischargeOf(at).dot(normal);
    return problem.law.stateOf(mass, waterOf(at, constants).velocity.mul(mass));
  });
  const pushed = points.map(({ depth }, k) => {
    const slope = basis.at(profile.level, basis.nodes[k].place, index);
    return problem.law.stateOf(0, normal.mul(slope.mul(depth).mul(constants.gravity).neg()));
  });
  return sumOfProfiles([
    projected(carried, (values) => basis.project(values, basis.nodes, index)),
    projected(pushed, (values) => basis.project(values, basis.nodes)),
  ]);
}

/** Times the spacing. */
function acrossFaces(axis: Axis, crossing: Crossing[], { problem, basis }: Stage): Profile {
  const sides = [0, 1].map((side) => {
    const entering = crossing.map(({ mass, left, right, tangential }) => {
      const momentum = new Vector(side ? left : right, tangential).outOfFrameOf(axis.normal);
      return mapValues(problem.law.stateOf(mass, momentum), (flux) =>
        axis.toCells(axis.part(flux, side, axis.count)).mul(side ? -1 : 1),
      );
    });
    const nodes = basis.onLine(axis.index, side - 0.5);
    return projected(entering, (values) => basis.project(values, nodes));
  });
  return sumOfProfiles(sides);
}

/**
 * All but friction, and the gains through the sides. A cell's outflows are cut to what it holds
 * over `longest`, so its mean depth stays non-negative whatever the step. That only acts if the
 * waves outrun the Courant number within a step.
 */
export function transport(stage: Stage, longest: Tensor): { rates: Profile; gains: State } {
  const { problem, basis, profile } = stage;
  const { axes, setup } = problem;
  const weights = basis.onLine(0, 0).map(({ weight }) => weight);
  const massOf = (crossing: Crossing[]): Tensor =>
    weighted(
      crossing.map(({ mass }) => mass),
      weights,
    );
  const wanted = axes.map((axis) => crossings(axis, stage));
  const outflows = axes.map((axis, a) => {
    const [behind, ahead] = axis.windows(massOf(wanted[a]), 2);
    return axis
      .toCells(nonNegative(ahead).add(nonNegative(behind.neg())))
      .mul(tensor(1 / axis.spacing));
  });
  const afforded = shareWithin(addN(outflows).mul(longest), profile.depth[0]);

  const gains: Record<string, Tensor> = {};
  const parts = axes.map((axis, a) => {
    const line = axis.fromCells(afforded);
    const [behind, ahead] = axis.windows(
      axis.isPeriodic ? axis.wrapped(line, 1) : axis.joined([scalar(1)], line, [scalar(1)]),
      2,
    );
    const share = where(massOf(wanted[a]).greater(0), behind, ahead);
    const crossing = wanted[a].map((each) => ({ ...each, mass: each.mass.mul(share) }));
    for (const { side, outward } of problem.bordersOf(axis))
      gains[setup.gainName('depth', axis.sides[side])] = broadcast(
        axis.inward(massOf(crossing), side, 1)[0],
        axis.lines,
      )
        .sum()
        .mul(tensor(-outward * axis.faceLength));
    const sum = sumOfProfiles([withinCells(axis, stage), acrossFaces(axis, crossing, stage)]);
    return scaledProfile(sum, tensor(1 / axis.spacing));
  });
  return { rates: sumOfProfiles(parts), gains };
}

/** The law's source. Friction damps at no more than `fastest`, in 1/s, so it cannot turn a flow. */
export function friction(stage: Stage, fastest: Tensor): Profile {
  const { problem, basis, cells, constants } = stage;
  const { law, axes } = problem;
  const sources = pointsOf(stage).map((water, k) => {
    const [x, y = cells.y] = axes.map(({ index, spacing }) =>
      [cells.x, cells.y][index].add(tensor(basis.nodes[k].place[index] * spacing)),
    );
    const at = { ...cells, ...water, depth: safeDepth(water.depth, constants), x, y };
    const share = law.friction.law === 'none' ? 1 : shareWithin(law.damping(at), fastest);
    return mapValues(law.source(at), (rate) => rate.mul(share));
  });
  return projected(sources, (values) => basis.project(values, basis.nodes));
}
