import { caseFile } from '../helpers.js';
import { dischargeOf, meanError, periodicAt, simulate } from './helpers.js';

/** The paper's equations have 1 / froude^2 in place of gravity. */
export const atFroude = (froude) => ({ gravity: froude ** -2, 'scheme.froude': froude });

/** Their example 4.7: the mean difference in discharge between each mesh and the next. */
export async function eddyErrors(froude, counts, shareOfStep = 1) {
  const found = [];
  for (const count of counts) {
    const { final } = await simulate(caseFile('all-froude-smooth-2d'), {
      ...atFroude(froude),
      'mesh.cells': [count, count],
      'initial.level': `10 + ${froude}^2 * sin(2 * pi * x) * cos(2 * pi * y)`,
      // Their 0.2 is along each axis, and ours is the sum.
      'time.cfl': 0.4 * shareOfStep * count ** (-2 / 3),
    });
    found.push(final);
  }
  return counts.slice(1).map((count, k) => {
    const [coarse, fine] = [found[k], dischargeOf(found[k + 1])];
    const rows = Array.from({ length: count }, (_, j) => fine.slice(j * count, (j + 1) * count));
    return meanError(dischargeOf(coarse), (i) =>
      periodicAt(
        rows.map((row) => periodicAt(row, coarse.x[i])),
        coarse.y[i],
      ),
    );
  });
}
