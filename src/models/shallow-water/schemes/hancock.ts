/* One Riemann problem a step at second order: MUSCL-Hancock (Deng, Li, Sun and Wu 2013), and SLIC. */
import type { Mesh } from '../../../mesh/mesh.js';
import { strang } from '../../../schemes/time-steppers.js';
import { where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { compact } from '../../../tensor/vector.js';
import type { ModelContext } from '../../model.js';
import type { InteriorFlow } from '../flow.js';
import { dragOf } from '../friction.js';
import { predicted } from '../reconstruction/predictor.js';
import { forceFlux, hllFlux } from '../riemann/centred.js';
import type { FaceOptions } from '../scheme.js';
import {
  type Drying,
  type FrictionTreatment,
  type Scheme,
  musclScheme,
  slopesOf,
} from './parts.js';

type Options = Extract<FaceOptions, { name: 'muscl-hancock' | 'slic' }>;

/** The default dry depth over the greatest initial depth: ε of eq. 4.10. */
const DRY_SHARE = 1e-3;
/** The default reference size over the extent of the mesh. */
const REFERENCE_SHARE = 1e-2;

/**
 * The exact solution of friction alone (eqs. 3.12 and 3.14). A custom law whose coefficient changes
 * with the speed is taken at the middle of the step.
 */
const keptExactly: FrictionTreatment['kept'] = (friction, depth, discharge, dt, gravity) => {
  const speed = discharge.div(depth);
  const keptAfter = (time: Tensor, typical: Tensor): Tensor => {
    const { quadratic = 0, linear } = dragOf(friction, depth, typical, gravity);
    if (linear) return linear.mul(time).neg().exp();
    return speed.mul(quadratic).mul(time).div(depth).add(1).reciprocal();
  };
  return keptAfter(dt, speed.mul(keptAfter(dt.mul(0.5), speed)));
};

/** Eqs. 4.7 and 4.10. */
function drying(dryDepth: Tensor, referenceSize: Tensor | undefined, mesh: Mesh): Drying {
  const size = compact(mesh.dimension === 1 ? mesh.spacing : mesh.area.map(Math.sqrt));
  const spans = [mesh.extent.x, mesh.extent.y].map(([low, high]) => high - low);
  const reference = referenceSize ?? REFERENCE_SHARE * Math.max(...spans.slice(0, mesh.dimension));
  const tolerance = dryDepth.mul(size.div(reference).minimum(1).square());
  const isDry = (depth: Tensor): Tensor => depth.less(tolerance);
  return {
    isDry,
    closed(flow, depth) {
      const spare = depth.sub(tolerance);
      const close = (at: InteriorFlow): InteriorFlow => {
        const isShut = at.face.left(spare).less(0).logicalAnd(at.face.right(spare).less(0));
        const [mass, normalLeft, normalRight, tangential] = (
          ['mass', 'normalLeft', 'normalRight', 'tangential'] as const
        ).map((part) => where(isShut, 0, at.flux[part]));
        return { ...at, flux: { mass, normalLeft, normalRight, tangential } };
      };
      return { ...flow, interior: flow.interior.map(close) };
    },
  };
}

export function hancock(options: Options, { mesh, atStart }: ModelContext): Scheme {
  const slopes = slopesOf(options.limiter);
  const base = musclScheme(slopes, options.name === 'slic' ? forceFlux : hllFlux);
  const onlyWater = 'its predictor moves clear water only';
  const scheme: Scheme = {
    ...base,
    predictor: (...inputs) => predicted(slopes, ...inputs),
    friction: { ...base.friction, kept: keptExactly },
    stepper: strang,
    missesSheets: `${options.name} splits friction from gravity`,
    refusals: {
      sediment: onlyWater,
      mixture: onlyWater,
      mud: 'its split friction cannot hold a slope still',
      steady: 'its steady states depend on the time step',
    },
  };
  if (options.name === 'slic') return scheme;
  const { dryDepth, referenceSize } = options;
  if (dryDepth && atStart(dryDepth)[0] === 0) return scheme;
  return {
    ...scheme,
    drying: (initial) => drying(dryDepth ?? initial.max().mul(DRY_SHARE), referenceSize, mesh),
    discontinuity:
      'muscl-hancock clears the momentum of a cell as it dries, unless scheme.dryDepth is 0',
  };
}
