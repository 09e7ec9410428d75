/* The atmosphere at rest that a scheme keeps exactly. All of it follows the controls. */
import type { Axis } from '../../mesh/axis.js';
import { localFit } from '../../schemes/grid/local-fit.js';
import { type Holding, integralOf, valueOf } from '../../schemes/grid/polynomials.js';
import type { Tensor } from '../../tensor/tensor.js';
import type { Settings } from './settings.js';

export interface Atmosphere {
  density: Tensor;
  pressure: Tensor;
}

/** Ghosh and Constantinescu (2016, appendix), with the potential over gravity as the height. */
function atHeight(settings: Settings, height: Tensor): Atmosphere {
  const { background, gamma, gasConstant, gravity } = settings;
  const density = background.pressure.div(gasConstant.mul(background.temperature));
  const perMetre = gravity.mul(density).div(background.pressure);
  if (background.kind === 'isothermal') {
    const share = height.mul(perMetre).neg().exp();
    return { density: density.mul(share), pressure: background.pressure.mul(share) };
  }
  // The potential temperature at the datum over that at the height, and the integral of that.
  let [cooling, rise]: [Tensor | number, Tensor] = [1, height];
  if (background.kind === 'stratified') {
    const scale = gravity.div(background.buoyancyFrequency.square());
    cooling = height.div(scale).neg().exp();
    rise = cooling.neg().add(1).mul(scale);
  }
  const exponent = gamma.sub(1).div(gamma);
  const logExner = rise.mul(perMetre).mul(exponent).neg().add(1).log();
  return {
    density: logExner.div(gamma.sub(1)).exp().mul(cooling).mul(density),
    pressure: logExner.div(exponent).exp().mul(background.pressure),
  };
}

/** Means and centres are converted to an order above that of any scheme. */
const WIDTH = 9;

export function backgroundOf(
  settings: Settings,
  height: Tensor,
  axes: readonly Axis[],
  holding: Holding,
): Atmosphere {
  if (holding === 'points') return atHeight(settings, height);
  const centres = axes.reduce(
    (means, axis) => localFit(axis, means, WIDTH, 'averages')((each) => valueOf(each, 0)),
    height,
  );
  const meansOf = (field: Tensor): Tensor =>
    axes.reduce(
      (values, axis) =>
        localFit(axis, values, WIDTH, 'points')((each) => integralOf(each, -0.5, 0.5)),
      field,
    );
  const { density, pressure } = atHeight(settings, centres);
  return { density: meansOf(density), pressure: meansOf(pressure) };
}
