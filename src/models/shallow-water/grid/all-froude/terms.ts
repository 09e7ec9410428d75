/* The first derivatives of Huang, Xing and Xiong (2022), along one axis. */
import type { Point } from '../../../../schemes/grid/law.js';
import { SIDES, type Weno, upwindOf, weno, wenoFor } from '../../../../schemes/grid/weno.js';
import { type Tensor, tensor } from '../../../../tensor/tensor.js';
import type { OnSides, Sides } from './sides.js';

const HALO = 3;

/** The terms of one stage, whose explicit state is `cells`. */
export class Terms {
  /** At each face, the largest signal speed in its stencil. */
  private readonly viscosity: Tensor;

  constructor(
    readonly sides: Sides,
    private readonly cells: Point,
    speed: Tensor,
    private readonly wenos: Record<'mass' | 'momentum' | 'level', Weno>,
  ) {
    this.viscosity = this.around(sides.mirrored(speed, HALO)).reduce((a, b) => a.maximum(b));
  }

  /** At the faces (eq. 3.33). The viscosity acts on the level, so still water stays still. */
  massFlux(discharge: Tensor, datum: Tensor, imposed: OnSides): Tensor {
    const { sides, cells } = this;
    const level = cells.depth.add(cells.bed.sub(datum));
    const flux = sides.extended(discharge, HALO, 'odd');
    const spread = sides.extended(level, HALO, 'even', sides.levels(cells, datum));
    return sides.closed(this.split(flux, spread, this.wenos.mass), imposed);
  }

  /** The rate of change of each component of the discharge by its own transport (eq. 3.35). */
  advection(components: readonly string[]): Tensor[] {
    const { sides, cells } = this;
    const { axis } = sides;
    const normal = cells[components[axis.index]];
    const velocity = sides.extended(normal.div(cells.depth), HALO, 'odd');
    return components.map((name, component) => {
      const isNormal = component === axis.index;
      const carried = isNormal
        ? sides.extended(normal, HALO, 'odd', sides.discharges(cells))
        : sides.mirrored(cells[name], HALO);
      const flux = this.split(velocity.mul(carried), carried, this.wenos.momentum);
      // Water that enters does so straight, as in the other schemes.
      const leaving = sides.kinds.map((kind, side) => {
        if (isNormal || kind === 'wall') return undefined;
        const [speed, along] = [velocity, carried].map(
          (line) => axis.inward(line, side, HALO + 1)[HALO],
        );
        return (side ? speed.maximum(0) : speed.minimum(0)).mul(along);
      });
      return this.slopeOf(sides.closed(flux, leaving)).neg();
    });
  }

  /**
   * Minus g h times the slope of `level`, which counts from `datum`: the slope of half its square,
   * and the depth below the datum times its own slope. Both take the same weights, so momentum is
   * conserved on a flat bed. Eq. 3.36 moves that depth inside the derivative, where on a rough bed
   * deep neighbours push a shallow cell harder than the solve allows for, and long steps blow up.
   */
  pressure(level: Tensor, datum: Tensor, imposed: OnSides, gravity: Tensor): Tensor {
    const line = this.sides.extended(level, HALO, 'even', imposed);
    const [levels, squares] = [line, line.square().mul(0.5)].map((values) => this.around(values));
    const [left, right] = SIDES.map((side) => {
      const reconstruct = wenoFor(upwindOf(levels, side), this.wenos.level);
      return [levels, squares].map((values) => reconstruct(upwindOf(values, side)));
    });
    const [slope, ofSquare] = left.map((value, i) => this.slopeOf(value.add(right[i])));
    return slope.mul(datum.sub(this.cells.bed)).add(ofSquare).mul(gravity.mul(-0.5));
  }

  /** Lax-Friedrichs splitting. */
  private split(flux: Tensor, spread: Tensor, options: Weno): Tensor {
    const damping = this.around(spread).map((value) => value.mul(this.viscosity));
    const [forward, backward] = SIDES.map((side) => {
      const parts = this.around(flux).map((value, k) =>
        (side === 'left' ? value.add(damping[k]) : value.sub(damping[k])).mul(0.5),
      );
      return weno(upwindOf(parts, side), options);
    });
    return forward.add(backward);
  }

  private around(line: Tensor): Tensor[] {
    return this.sides.axis.windows(line, 2 * HALO);
  }

  private slopeOf(faces: Tensor): Tensor {
    const { axis } = this.sides;
    return axis.toCells(axis.differences(faces).mul(tensor(1 / axis.spacing)));
  }
}
