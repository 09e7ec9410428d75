/* Which numbers the observations determine, and what is the matter with the others. */
import { correlationOf, eigenpairs, loadsOf } from '../inverse/posterior.js';
import { sum } from '../inverse/statistics.js';
import { dot } from '../tensor/dot.js';
import type { Linearised } from './linearise.js';
import type { Finding } from './result.js';
import { type Scalar, inWords, listed } from './unknowns.js';

/** A number trades off if the others widen its error bar this much: a correlation of 0.95. */
const WIDENING = 3.2;
/** Numbers that trade off do so with one another if they correlate this much. */
const LINKED = 0.5;

/**
 * The largest standard deviation, in the scaled variable, of a number that counts as determined:
 * a factor of two or a large change, and an interval no wider than the bounds.
 */
function limitOf({ control: { scale, lower, upper }, index }: Scalar): number {
  if (scale === 'log') return Math.min(Math.LN2, Math.log(upper[index] / lower[index]) / 4);
  return Math.min(1, (upper[index] - lower[index]) / scale / 4);
}

interface Verdict extends Scalar {
  loads: Float64Array;
  isIdentifiable: boolean;
  /** Whether it would be, if all the others were known. */
  isFelt: boolean;
  tradesOff: boolean;
}

export function judgeScalars(
  scalars: readonly Scalar[],
  { rows, unaided }: Linearised,
): { identifiable: boolean[]; findings: Finding[] } {
  const verdicts = scalars.map((scalar): Verdict => {
    const loads = loadsOf(unaided, scalar.variable);
    const together = Math.sqrt(dot(loads, loads));
    const alone = 1 / Math.sqrt(sum(rows.map((row) => row[scalar.variable] ** 2)));
    const [isIdentifiable, isFelt] = [together, alone].map((sd) => sd <= limitOf(scalar));
    const tradesOff = isFelt && (!isIdentifiable || together > WIDENING * alone);
    return { ...scalar, loads, isIdentifiable, isFelt, tradesOff };
  });
  const unfelt = verdicts.filter(({ isFelt }) => !isFelt);
  return {
    identifiable: verdicts.map(({ isIdentifiable }) => isIdentifiable),
    findings: [
      ...unfelt.map(({ label }): Finding => {
        const message = `The observations do not determine ${label}: the simulated values hardly change with it. Fix it, or measure something that it affects.`;
        return { kind: 'undetermined', names: [label], message };
      }),
      ...groupsOf(verdicts.filter(({ tradesOff }) => tradesOff)).flatMap(tradeOff),
    ],
  };
}

function groupsOf(verdicts: Verdict[]): Verdict[][] {
  let groups: Verdict[][] = [];
  for (const verdict of verdicts) {
    const linked = groups.filter((group) =>
      group.some(({ loads }) => Math.abs(correlationOf(loads, verdict.loads)) > LINKED),
    );
    groups = [...groups.filter((group) => !linked.includes(group)), [...linked.flat(), verdict]];
  }
  return groups;
}

function tradeOff(group: Verdict[]): Finding[] {
  const names = group.map(({ label }) => label);
  const lost = group.filter(({ isIdentifiable }) => !isIdentifiable).map(({ label }) => label);
  if (group.length === 1) {
    const message = `The observations do not determine ${names[0]}: the other controls can make up for a change in it.`;
    return lost.length ? [{ kind: 'trade-off', names, message }] : [];
  }
  const [{ vector: ridge }] = eigenpairs(group.map((a) => group.map((b) => dot(a.loads, b.loads))));
  const isPowerLaw = group.length === 2 && group.every(({ control }) => control.scale === 'log');
  const what = isPowerLaw ? productOf(names, ridge) : changesOf(group, ridge);
  const advice = lost.length
    ? `The observations do not determine ${listed(lost)}. Fix one of them, give it a prior, or add another kind of observation.`
    : 'Each is still determined, but use them only together.';
  return [{ kind: 'trade-off', names, message: `${listed(names)} trade off: ${what}. ${advice}` }];
}

/** The product of powers that is constant along a ridge in the logarithms. */
function productOf(names: string[], ridge: Float64Array): string {
  const [first, second] = Math.abs(ridge[0]) >= Math.abs(ridge[1]) ? [0, 1] : [1, 0];
  const power = -ridge[first] / ridge[second];
  const exponent = inWords(Math.abs(power));
  const factor = exponent === '1' ? names[second] : `${names[second]}^${exponent}`;
  return `the fit depends mainly on ${names[first]} ${power > 0 ? '×' : '/'} ${factor}`;
}

function changesOf(group: Verdict[], ridge: Float64Array): string {
  const largest = ridge.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const changes = group.map(({ label, control: { scale, subject } }, i) => {
    const change = (0.1 * ridge[i]) / largest;
    const size = scale === 'log' ? 100 * Math.abs(change) : scale * Math.abs(change);
    const amount = inWords(size, scale === 'log' ? '%' : subject.unit);
    return `${change > 0 ? 'raising' : 'lowering'} ${label} by ${amount}`;
  });
  return `${listed(changes)} leaves the fit nearly as it is`;
}
