/* Reconstructions of whole lines, which may tie each face to its neighbours. */
import type { Axis } from '../../mesh/axis.js';
import { addN } from '../../tensor/ops.js';
import { linePattern, solve } from '../../tensor/solve.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import { range } from './polynomials.js';
import { SIDES, type Side, type Weno, roughnessOf, upwindOf, wenoFor } from './weno.js';

export interface FaceRule {
  /** The ghosts that it needs at each end. */
  halo: number;
  /** What gives the values on one side of every face, with the weights that `line` calls for. */
  weighedBy(line: Tensor, side: Side): (values: Tensor) => Tensor;
}

export function wenoRule(axis: Axis, order: number, options: Weno): FaceRule {
  const halo = (order + 1) / 2;
  return {
    halo,
    weighedBy(line, side) {
      const stencilOf = (values: Tensor): Tensor[] =>
        upwindOf(axis.windows(values, 2 * halo), side);
      const reconstruct = wenoFor(stencilOf(line), options);
      return (values) => reconstruct(stencilOf(values));
    },
  };
}

const COMPACT_IDEAL = [0.2, 0.5, 0.3];

/**
 * Compact WENO of fifth order (Ghosh and Constantinescu 2016, eq. 33), solved for the change from
 * the upwind cell to the face. The two faces at the ends of a line take the plain WENO.
 */
export function compactWenoRule(axis: Axis, options: Weno): FaceRule {
  const { count, lines, isPeriodic } = axis;
  // A periodic line's last face is its first.
  const faces = isPeriodic ? count : count + 1;
  const members = range(0, lines).map((line) => range(0, faces).map((face) => face * lines + line));
  const pattern = linePattern(faces * lines, members, { cyclic: isPeriodic });
  const inner = isPeriodic
    ? 1
    : tensor(range(0, faces * lines).map((i) => +(i >= lines && i < count * lines)));
  const outer = typeof inner === 'number' ? 0 : inner.neg().add(1);
  return {
    halo: 3,
    weighedBy(line, side) {
      const stencilOf = (values: Tensor): Tensor[] =>
        upwindOf(axis.windows(axis.part(values, 0, faces + 5), 6), side);
      const stencil = stencilOf(line);
      const { weighting, epsilon } = options;
      const roughness = roughnessOf(stencil);
      const raw = weighting({ ideal: COMPACT_IDEAL, roughness, epsilon, stencil });
      const sixth = addN(raw).mul(6).reciprocal().mul(inner);
      const [far, middle, near] = raw.map((weight) => weight.mul(sixth));
      const [upwind, downwind] = [far.mul(4).add(middle.mul(2)), near.mul(2)];
      const diagonal = upwind.add(downwind).neg().add(1);
      const bands = side === 'left' ? [upwind, diagonal, downwind] : [downwind, diagonal, upwind];
      const plain = wenoFor(stencil, options);

      return (values) => {
        if (values.size === 1) return values;
        const cells = stencilOf(values);
        const [, behind, own, ahead] = cells;
        const right = addN([
          far.sub(upwind).mul(behind.sub(own)),
          middle.add(near.mul(3)).mul(ahead.sub(own)),
          plain(cells).sub(own).mul(outer),
        ]);
        const found = own.add(solve(pattern, bands, right));
        return isPeriodic ? axis.joined([], found, axis.inward(found, 0, 1)) : found;
      };
    },
  };
}

/**
 * Both sides of every face, with the weights that a line of about this size calls for. They are
 * taken from the line over its size, so that one epsilon serves any unit and f32 does not overflow.
 */
export function sidesFor(
  rule: FaceRule,
  line: Tensor,
  typical: number,
): { own: Tensor[]; of(other: Tensor): Tensor[] } {
  const scaled = line.mul(tensor(1 / typical));
  const size = tensor(typical);
  const rules = SIDES.map((side) => rule.weighedBy(scaled, side));
  return {
    own: rules.map((reconstruct) => reconstruct(scaled).mul(size)),
    of: (other) => rules.map((reconstruct) => reconstruct(other)),
  };
}
