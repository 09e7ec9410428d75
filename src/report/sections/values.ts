import type { Problem } from '../../study/problem.js';
import type { ControlResult, ErrorBar, NumberResult, Summary } from '../../study/result.js';
import { barChart } from '../draw/named.js';
import {
  counted,
  digitsFor,
  formatAmount,
  formatCount,
  formatNumber,
  formatUnit,
} from '../format.js';
import type { Content } from '../markup.js';
import { type Section, figures, note, table } from '../page.js';

interface NamedNumber extends NumberResult {
  name: string;
  unit: string;
  start?: number;
}

const MOST_BARS = 30;

/** The controls that are numbers, and each zone of those that have zones. */
function numbersOf({ controls }: Summary, problem?: Problem): NamedNumber[] {
  return Object.entries(controls).flatMap(([name, { zones, unit, ...rest }]) => {
    const own = problem?.controls.find((control) => control.name === name);
    if (!zones)
      return rest.file ? [] : [{ ...(rest as NumberResult), name, unit, start: own?.start[0] }];
    return Object.entries(zones).map(([zone, result]) => ({
      ...result,
      name: `${name} in ${zone}`,
      unit,
      start: own?.start[own.zones!.indexOf(zone)],
    }));
  });
}

/** The value, its interval and its standard deviation. */
function errorBarCells({ value, sd, interval }: { value: number } & ErrorBar): string[] {
  const digits = digitsFor(value, sd);
  const [low, high] = interval?.map((end) => formatNumber(end, digits)) ?? [];
  const oneSided = low ? `above ${low}` : high ? `below ${high}` : 'unlimited';
  return [
    formatNumber(value, digits),
    !interval ? '' : low && high ? `${low} to ${high}` : oneSided,
    sd === null ? 'unlimited' : formatNumber(sd, 2),
  ];
}

function remarks(...all: (string | false | null | undefined | 0)[]): string {
  return all.filter(Boolean).join('; ');
}

function spreadRow([name, control]: [string, ControlResult]): string[] {
  const { unit, unknowns, unknownsAtBound, determined, file } = control;
  return [
    name,
    formatUnit(unit),
    `${unknowns}`,
    formatNumber(determined, 3),
    unknownsAtBound ? `${unknownsAtBound}` : '',
    file!,
  ];
}

/** Per cent of each control, which makes controls of different units comparable. */
function influence(numbers: NamedNumber[], subject: string): Content {
  const changes = numbers
    .flatMap(({ name, value, gradient }) =>
      gradient === undefined || !value ? [] : { name, change: (Math.abs(value) * gradient) / 100 },
    )
    .sort((a, b) => Math.abs(b.change) - Math.abs(a.change))
    .slice(0, MOST_BARS);
  if (changes.length < 2) return undefined;
  const among =
    changes.length < numbers.length ? `, for ${counted(changes.length, 'control')}` : '';
  return figures([
    barChart(
      `Change in ${subject} when a control rises by 1 %${among}`,
      changes.map(({ name }) => name),
      changes.map(({ change }) => change),
    ),
  ]);
}

export function controlSection(summary: Summary, problem?: Problem): Section {
  const isFitted = Boolean(summary.optimiser);
  const numbers = numbersOf(summary, problem);
  const rows = numbers.map((each) => {
    const [value, ...errorBar] = errorBarCells(each);
    return [
      each.name,
      value,
      formatUnit(each.unit),
      ...errorBar,
      isFitted ? formatNumber(each.start) : '',
      isFitted ? '' : formatNumber(each.gradient),
      remarks(
        each.identifiable === false && 'not determined by the data',
        each.atBound && `at its ${each.atBound} bound`,
      ),
    ];
  });
  const subject = summary.output ?? 'the cost';
  return {
    title: isFitted ? 'Fitted values' : 'Controls',
    content: [
      table(['Control', 'Value', 'Unit', '95 % interval', 'SD', 'Start', 'Gradient', ''], rows),
      table(
        ['Field or series', 'Unit', 'Unknowns', 'Patterns determined', 'At a bound', 'Values in'],
        Object.entries(summary.controls)
          .filter(([, { file }]) => file)
          .map(spreadRow),
      ),
      summary.command === 'sensitivity' &&
        numbers.length > 0 && [
          note(`A gradient is the change in ${subject} per unit of the control.`),
          influence(numbers, subject),
        ],
    ],
  };
}

export function outputSection({ outputs }: Summary): Section {
  const rows = Object.entries(outputs).map(([name, output]) => {
    const [value, ...errorBar] = errorBarCells(output);
    return [name, value, formatUnit(output.unit), ...errorBar];
  });
  return {
    title: 'Outputs',
    content: table(['Output', 'Value', 'Unit', '95 % interval', 'SD'], rows),
  };
}

export function gradientTestSection({ gradientCheck = {} }: Summary): Section {
  const rows = Object.entries(gradientCheck).map(([name, test]) => [
    name,
    formatNumber(test.exact, 8),
    formatNumber(test.finiteDifference, 8),
    formatNumber(test.relativeError, 2),
    test.passed ? 'agrees' : 'disagrees',
  ]);
  return {
    title: 'Gradient test',
    content: table(['Control', 'Exact', 'Finite difference', 'Relative error', ''], rows),
  };
}

export function runSection(summary: Summary): Section {
  const { backend, precision, threads, steps, seconds, mesh, optimiser, ledger } = summary;
  const { version, seed, inputs, regularisation } = summary;
  const facts = [
    ['Version', `Thalweg ${version}`],
    ['Back end', `${backend}, ${precision}, ${counted(threads, 'thread')}`],
    ['Time steps', steps ? formatCount(steps) : ''],
    ['Time taken', formatAmount(seconds.total, 's', 3)],
    [
      'Optimiser',
      optimiser ? `${optimiser.method}, ${counted(optimiser.evaluations, 'evaluation')}` : '',
    ],
    [
      'Regularisation',
      regularisation
        ? `${regularisation.controls.join(', ')}: weight ${formatNumber(regularisation.weight)}, chosen by the ${regularisation.rule}`
        : '',
    ],
    ['Seed', `${seed}`],
    ['Cost in f64', formatNumber(summary.cost?.finalF64)],
    ['Boundaries', mesh.boundaries.join(', ')],
    ['Zones', mesh.zones.join(', ')],
  ];
  const balances = Object.entries(ledger).map(([name, { unit, gains, ...amounts }]) => [
    name,
    formatAmount(amounts.initial, unit),
    formatAmount(amounts.final, unit),
    remarks(...Object.entries(gains).map(([from, gain]) => `${from} ${formatAmount(gain, unit)}`)),
    formatAmount(amounts.imbalance, unit, 2),
  ]);
  return {
    title: 'The run',
    content: [
      table(
        ['', ''],
        facts.filter(([, value]) => value),
      ),
      table(['Balance of', 'At the start', 'At the end', 'Gains', 'Imbalance'], balances),
      table(
        ['Input', 'Start of its SHA-256'],
        Object.entries(inputs).map(([name, hash]) => [name, hash.slice(0, 16)]),
      ),
    ],
  };
}
