/* What lies beyond the sides of a gas. */
import type { Axis } from '../../mesh/axis.js';
import type { End } from '../../schemes/grid/ghosts.js';
import { type Point, eachUnknown, scaled } from '../../schemes/grid/law.js';
import { type State, mapValues, zip } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import { endsOf } from '../balance-law/boundaries.js';
import type { ModelContext } from '../model.js';
import { type GasLaw, velocityOf } from './gas-law.js';

/** What a model makes of the values that a side imposes, in the units of its law. */
export interface Supply {
  pressure?: Tensor;
  /** The density and its parts of the gas that enters. */
  massesAt?(pressure: Tensor): State;
}

export interface Surroundings {
  boundaries: Parameters<typeof endsOf>[2];
  supplyOf(imposed: State, inside: Point): Supply;
  /** The axes along which the pressure or the area varies at rest. */
  uneven: readonly Axis[];
}

const startName = (unknown: string): string => `${unknown} at the start`;

/** Coefficients through which a side knows the gas that lay at it at the start. */
export function startingLevels(law: GasLaw, start: Point): State {
  const levels = law.levels.of(start);
  return zip(Object.keys(levels).map(startName), Object.values(levels));
}

function compressed(law: GasLaw, at: Point, pressure: Tensor): State {
  const gamma = law.mixture.expansion(at).add(1);
  return scaled(law.massesOf(at), pressure.div(law.pressureOf(at)).log().div(gamma).exp());
}

/**
 * Given one of the pressure and the speed across the side, the other is such that the sound that
 * leaves is unchanged; otherwise only half of the entering wave would count, which is unstable.
 */
function outsideOf(
  law: GasLaw,
  inside: Point,
  imposed: State,
  supply: Supply,
  { index }: Axis,
  outward: number,
): State {
  const levels = eachUnknown(law, (name) => inside[startName(name)]);
  const start = law.levels.toUnknowns({ ...inside, ...levels });
  const componentsOf = (at: Point): Tensor[] => [velocityOf(at).x, velocityOf(at).y];
  const [own, before, given] = [componentsOf(inside), componentsOf(start), [imposed.u, imposed.v]];
  const [ownPressure, { sound }] = [law.pressureOf(inside), law.mediumOf(inside)];
  const impedance = inside.density.mul(sound).mul(outward);

  let pressure = supply.pressure ?? law.pressureOf(start);
  let across = given[index] ?? before[index];
  if (supply.pressure && !given[index])
    across = own[index].sub(pressure.sub(ownPressure).div(impedance));
  if (given[index] && !supply.pressure) {
    // The share by which the pressure rises, in a form that keeps it positive.
    const rise = own[index].sub(across).mul(impedance).div(ownPressure);
    pressure = rise.square().add(1).sqrt().add(rise).mul(ownPressure);
  }

  // Another gas beyond an outlet would upset the linearised pressure.
  const inflow = own[index].div(sound.mul(-outward * law.slowWave)).clipByValue(0, 1);
  const mixed = (leaving: Tensor, entering: Tensor): Tensor =>
    leaving.add(entering.sub(leaving).mul(inflow));
  const fresh = supply.massesAt?.(pressure) ?? compressed(law, start, pressure);
  const masses = mapValues(compressed(law, inside, pressure), (mass, name) =>
    mixed(mass, fresh[name]),
  );
  const along = mixed(own[1 - index], given[1 - index] ?? before[1 - index]);
  const velocity = index ? new Vector(along, across) : new Vector(across, along);
  return law.stateOf(masses, velocity, pressure);
}

/** The law's coefficients must include the `startingLevels`. */
export function gasEnds(
  law: GasLaw,
  axes: readonly Axis[],
  { boundaries, supplyOf, uneven }: Surroundings,
  context: ModelContext,
): Record<string, End> {
  return mapValues(endsOf(law, axes, boundaries, context), (end, name): End => {
    const axis = axes.find(({ sides }) => sides.includes(name))!;
    // Copying the last cell would let a column of air fall freely, so the first state stays there.
    const isFarField = end.kind === 'open' && uneven.includes(axis);
    if (end.kind !== 'imposed' && !isFarField) return end;
    const outward = name === axis.sides[0] ? -1 : 1;
    return {
      kind: 'imposed',
      outside: (inside) => {
        const imposed = end.kind === 'imposed' ? end.outside(inside) : {};
        return outsideOf(law, inside, imposed, supplyOf(imposed, inside), axis, outward);
      },
    };
  });
}
