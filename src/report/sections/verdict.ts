import type { Summary } from '../../study/result.js';
import { counted, digitsFor, formatNumber } from '../format.js';
import { type Content, element } from '../markup.js';
import { outcomeOf } from '../outcome.js';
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
  const [headline, detail] = outcomeOf(summary);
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
