// A transport law of one's own, fitted to the migrating trench like any built-in one.
import { fileURLToPath } from 'node:url';
import { calibrate } from 'thalweg';

// The form of Camenen and Larson (2005), in which motion sets in without a threshold.
function formula({ shields, scale }, { factor, onset }) {
  const hindrance = onset.div(shields.add(1e-6)).neg().exp();
  return shields.pow(1.5).mul(hindrance).mul(factor).mul(scale);
}

const trench = fileURLToPath(new URL('../calibration/trench/case.yaml', import.meta.url));
const { summary } = await calibrate(trench, {
  set: {
    'sediment.bedload': { law: 'custom', formula, constants: { factor: 12, onset: 0.21 } },
    'controls.sediment.bedload.coefficient': null,
    'controls.sediment.bedload.constants.factor': { bounds: [1, 200], scale: 'log' },
  },
});
for (const [path, { value }] of Object.entries(summary.controls)) console.log(path, value);
console.log('RMS error of the bed, in m:', summary.observations.survey.rmse);
