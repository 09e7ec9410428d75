import type { Summary } from '../../study/result.js';
import { counted, digitsFor, formatNumber, formatTime } from '../format.js';
import { type Content, element } from '../markup.js';
import { type Section, note } from '../page.js';

/** More would push the fitted values off the first screen. */
const MOST_CAUTIONS = 6;
const FURTHER = 'Further cautions';

const ACTIONS: Record<string, string> = {
  run: 'Simulation',
  calibrate: 'Calibration',
  sensitivity: 'Sensitivity',
  check: 'Check',
  sample: 'Sampling',
  twin: 'Twin experiment',
  assimilate: 'Assimilation',
};

function outcome(summary: Summary): [string, string?] {
  const { command, status, optimiser, gradientCheck, sampling, twin, assimilation } = summary;
  if (sampling) {
    return [
      `The chains have ${status === 'converged' ? 'mixed' : 'not mixed'}.`,
      `R-hat is at most ${formatNumber(sampling.rHat)}, with at least ${counted(Math.round(sampling.effectiveDraws), 'effective draw')}.`,
    ];
  }
  if (twin) return [`${twin.converged} of ${counted(twin.repeats, 'fit')} converged.`];
  if (assimilation) {
    const { cycles, until } = assimilation;
    return [
      `${cycles.filter(({ converged }) => converged).length} of ${counted(cycles.length, 'window')} converged.`,
      `The forecast starts at ${formatTime(until)}.`,
    ];
  }
  if (optimiser) {
    const headline = status === 'converged' ? 'Converged' : 'Stopped before converging';
    return [
      `${headline} after ${counted(optimiser.iterations, 'iteration')}.`,
      `Reason: ${optimiser.reason}.`,
    ];
  }
  if (gradientCheck && status === 'failed') {
    return [
      'The gradient disagrees with finite differences.',
      'The cost is rough here, as in an unstable or chaotic flow.',
    ];
  }
  if (gradientCheck) return ['The case is valid.', 'Its gradient agrees with finite differences.'];
  if (command === 'check')
    return ['The case is valid.', 'A gradient test needs both controls and observations.'];
  if (status === 'failed') return ['The computation failed.'];
  if (status === 'stopped') return ['Stopped before the end.'];
  return [command === 'sensitivity' ? 'The gradient was computed.' : 'The run is complete.'];
}

function costSentence({ cost, output = 'The cost' }: Summary): string | undefined {
  if (!cost) return undefined;
  const { initial, final } = cost;
  if (initial === undefined || initial === final) return `${output} is ${formatNumber(final)}.`;
  const [from, to] = [initial, final].map((value) =>
    formatNumber(value, digitsFor(value, initial - final)),
  );
  return `${output} ${final < initial ? 'fell' : 'rose'} from ${from} to ${to}.`;
}

function cautionsOf({ uncertainty, warnings }: Summary): string[] {
  const findings = uncertainty?.findings.map(({ message }) => message) ?? [];
  return [...new Set([...findings, ...warnings])];
}

function list(texts: string[]): Content {
  const items = texts.map((text) => element('li', {}, text));
  return items.length > 0 && element('ul', {}, items);
}

export function furtherCautions(summary: Summary): Section {
  return { title: FURTHER, content: list(cautionsOf(summary).slice(MOST_CAUTIONS)) };
}

/** How the command ended, with all that a reader should know before trusting its numbers. */
export function verdict(summary: Summary): Content {
  const { command, status, cells, mesh } = summary;
  const cautions = cautionsOf(summary);
  const needsCare = status === 'stopped' || cautions.length > 0;
  const mood = status === 'failed' ? 'failure' : needsCare ? 'caution' : 'success';
  const [headline, detail] = outcome(summary);
  const rest = cautions.length - MOST_CAUTIONS;
  const pointer = rest > 0 ? [`${rest} more under “${FURTHER}” below.`] : [];
  return [
    note(`${ACTIONS[command] ?? command} on ${counted(cells, 'cell')} in ${mesh.dimension}D`),
    element(
      'div',
      { class: `verdict ${mood}` },
      element('p', {}, element('strong', {}, headline), ' ', costSentence(summary), ' ', detail),
      list([...cautions.slice(0, MOST_CAUTIONS), ...pointer]),
    ),
  ];
}
