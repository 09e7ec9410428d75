import { channelDepth } from '../exact.js';
import { caseFile, mean } from '../helpers.js';
import { evenly } from '../twin.js';
import { fit, simulate } from './helpers.js';

export const runCase = (name, set) => simulate(caseFile(name), set);
export const depthAt = ({ final }, x) => final.depth[final.x.findIndex((centre) => centre >= x)];

export const balanced = (name, energyBalanced = true) => ({ name, energyBalanced });
export const HYDRODYNAMIC = { name: 'hllc', reconstruction: 'hydrodynamic' };
export const FIRST_ORDER = { name: 'prebalanced', order: 1 };

/** Relative errors in the parabolic channel at 200 s, on cells of 192, 96, 48 and 24 m. */
export async function channelErrors(scheme) {
  const errors = [];
  for (const cells of [45, 90, 180, 360]) {
    const { x, depth } = (await runCase('parabolic-channel', { scheme, 'mesh.cells': cells }))
      .final;
    errors.push(mean(depth.map((h, i) => Math.abs(h - channelDepth(x[i], 200)))) / mean(depth));
  }
  return errors;
}

let reference;

/** Each cell's error in the rough collapse on 40, 80, 160 and 320 cells, against muscl on 2560. */
export async function collapseErrors(scheme) {
  reference ??= await runCase('rough-collapse', { scheme: 'muscl', 'mesh.cells': 2560 });
  const errors = [];
  for (const cells of [40, 80, 160, 320]) {
    const { depth } = (await runCase('rough-collapse', { scheme, 'mesh.cells': cells })).final;
    const exact = (i) =>
      mean(reference.final.depth.slice((i * 2560) / cells, ((i + 1) * 2560) / cells));
    errors.push(depth.map((h, i) => Math.abs(h - exact(i))));
  }
  return errors;
}

/** Fits the rate of friction, from twice its value, to exact depths in the parabolic channel. */
export async function sloshingFit(scheme, cells) {
  const time = evenly(100, 1500, 15);
  const set = {
    scheme,
    'mesh.cells': cells,
    'friction.rate': 0.002,
    'time.end': 1500,
    observations: {
      gauge: {
        quantity: 'depth',
        at: 1512,
        data: { time, value: time.map((t) => channelDepth(1512, t)) },
        sigma: 0.01,
      },
    },
    controls: { 'friction.rate': {} },
  };
  return (await fit(caseFile('parabolic-channel'), set)).summary;
}
