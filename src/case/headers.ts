/* The name and the unit in the header of a column. */
import { isUnit, isUnitOf } from './units.js';

export interface HeaderUnit {
  text: string;
  /** Not in brackets or in a row of units, so it may be just a word of the name. */
  isLoose?: boolean;
  /** As in "depth at 30 cm" or "level_in". */
  isDoubtful?: boolean;
}

export interface Header {
  /** Everything the header says, for messages. */
  title: string;
  /** The name without its unit, as `comparable` gives it. */
  name: string;
  /** The same, with any loose unit left in. */
  fullName: string;
  /** What a case may call the column, from the most exact to the least. */
  spellings: string[][];
  unit?: HeaderUnit;
}

const BRACKETS = /\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]/g;
const LONGEST_LABEL = 200;
/** Units that are also common as words or letters in a name. */
const ALSO_WORDS = /^(?:in|min|[nhdlg]|days?|years?|mi|ha|pa|kn|um)$/i;
/** Units of gases and heat. In a header they are likelier a name, as in "level W" or "sand bar". */
const LIKELIER_NAMES = /(?<![a-z])(?:k?[jw]|k|kelvin|mole?|bar|atm|gpa)(?![a-z])/i;
/** What else a logger's row of units may hold. */
const OTHER_UNITS =
  /^(?:[([°]|deg|(?:units?|ts|rn|m?v|volts|ph|ntu|fnu|psu|pp[mt]|m?bar|[uµm]s\/cm)$)/i;
const DATUM =
  /^(c?m|ft|feet|met(?:er|re)s)(?:\s*\+?\s*(?:a\.?[sohm]\.?[ld]|n[ah]?[pn]\b|msl|ngf|navd|ngvd|mllw|od\b|taw|ü)|\s+(?:above|below|rel))/i;

/** Lower case, with accents composed and one blank for any run of blanks and underscores. */
export function comparable(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^'(.*)'$/, '$1')
    .replace(/[\s_]+/g, ' ')
    .trim();
}

/** Whether text in a header is a unit, whatever the column holds. */
export function isSurelyUnit(text: string): boolean {
  return isUnit(text) && !LIKELIER_NAMES.test(text);
}

/** The unit in text such as "m3_s", "m3s", "m a.s.l." or "in cm". */
function unitIn(written: string): string | undefined {
  const text = written.trim().replace(/^in\s+(?=\S)/i, '');
  const divided = text.replace(/[_ ](?:per[_ ])?(?!\()/gi, '/');
  const ways = [
    text.replace(/(?<=^(?:m[23]|ft3|l))p?s$|(?<=^c?m)ps$/i, '/s').replace(/^mgl$/i, 'mg/l'),
    divided,
    DATUM.exec(text)?.[1] ?? '',
  ];
  if (/^\w+ s$/i.test(text)) ways.unshift(divided);
  return ways.find((way) => /[\p{L}%]/u.test(way) && isSurelyUnit(way));
}

function splitLabel(written: string): { name: string; fullName: string; unit?: HeaderUnit } {
  const label = written.slice(0, LONGEST_LABEL).normalize('NFKC');
  // A bracket may also number the column, as in Q(1) or depth (G4).
  const bracketed = [...label.matchAll(BRACKETS)]
    .map(([whole, round, square]) => ({ whole, text: (round ?? square).trim() }))
    .filter(({ text }) => unitIn(text) || !/^(?:[a-z]{0,6} ?\d+|-|)$/i.test(text));
  const chosen = bracketed.findLast(({ text }) => unitIn(text)) ?? bracketed.at(-1);
  if (chosen) {
    const name = comparable(label.replace(chosen.whole, ' '));
    return { name, fullName: name, unit: { text: unitIn(chosen.text) ?? chosen.text } };
  }
  const fullName = comparable(label.replace(/[([]-?[)\]]/, ''));
  const words = [
    ...label
      .replace(
        /(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z]|[cm]m$)|(?<=[a-z])[-.]+(?=[a-z]{2})|[{}]|\.$/g,
        ' ',
      )
      .matchAll(/[^\s_,/:]+/g),
  ];
  for (const [first, { index, input }] of words.entries()) {
    for (let last = words.length - 1; first > 0 && last >= first; last--) {
      const end = words[last].index + words[last][0].length;
      const text = unitIn(input.slice(index, end));
      const isInside = last < words.length - 1;
      if (!text || (isInside && (text.length < 2 || ALSO_WORDS.test(text)))) continue;
      const isDoubtful =
        /^[\d.]+$/.test(words[first - 1][0]) ||
        (/^(?:in|[hdl])$/i.test(text) && !/^(?:t|time|zeit|elapsed)\b/.test(fullName));
      const name = comparable(
        `${input.slice(0, index).replace(/[,/:\s]+$/, '')} ${input.slice(end)}`,
      );
      return { name, fullName, unit: { text, isLoose: true, isDoubtful } };
    }
  }
  const isAllUnit = /^(?:s|secs?|seconds|ms|mins?|minutes|hrs?|hours?|days?|km|cm|mm|ft|cfs)$/.test(
    fullName,
  );
  return {
    name: fullName,
    fullName,
    unit: isAllUnit ? { text: fullName, isLoose: true } : undefined,
  };
}

function withoutBrackets(cell: string): string {
  return cell.replace(/^[([](.*)[)\]]$/, '$1');
}

/** A header line, below the first, in which most cells are units. */
function findUnitRow(labels: readonly string[][]): number {
  return (labels[0] ?? []).findIndex((_, line) => {
    const cells = labels
      .map((column) => column[line])
      .filter((cell) => !/^-?$|yy|hh:|^utc$/i.test(cell));
    const units = cells.filter((cell) => OTHER_UNITS.test(cell) || unitIn(cell));
    const namesAnAxis = cells.some((cell) => /^(?:[txy]|time)$/i.test(cell));
    return line > 0 && !namesAnAxis && units.length > 0 && units.length >= cells.length / 2;
  });
}

/** `labels` has, for each column, what the header lines say from the top. */
export function readHeaders(labels: readonly string[][]): Header[] {
  const unitRow = findUnitRow(labels);
  return labels.map((column) => {
    const names = column.filter((label, line) => label && line !== unitRow);
    const parts = names.map(splitLabel);
    const main =
      (unitRow < 0 ? parts.at(-1) : column[unitRow - 1] && splitLabel(column[unitRow - 1])) ||
      parts.at(-1);
    const below = withoutBrackets(column[unitRow] ?? '');
    const title = column.filter(Boolean).join(' ');
    const stated = /^-?$/.test(below) ? undefined : { text: unitIn(below) ?? below };
    return {
      title,
      name: main?.name ?? '',
      fullName: main?.fullName ?? '',
      spellings: [
        [title, ...names],
        [title, ...names].map(comparable),
        [...parts.map(({ name }) => name), parts.map(({ name }) => name).join(' ')],
      ],
      unit:
        stated ??
        main?.unit ??
        parts.findLast(({ unit }) => unit && !unit.isLoose && isSurelyUnit(unit.text))?.unit,
    };
  });
}

/** The header's unit, unless it is only a word of the name, as "min" is in "level_min". */
export function unitFor({ unit }: Header, expected: string): HeaderUnit | undefined {
  if (!unit || isUnitOf(unit.text, expected)) return unit;
  if (/^ms$/i.test(unit.text) && expected === 'm/s') return { text: expected };
  return unit.isLoose && ALSO_WORDS.test(unit.text) ? undefined : unit;
}

/** A unit that a title or a comment seems to give, as in "Units: cm" or "depth in cm". */
export function unitInRemarks(
  { name }: Header,
  remarks: readonly string[],
  expected: string,
): string | undefined {
  const subjects = new Set([name.split(' ')[0], 'unit', 'units', 'all', 'values']);
  for (const remark of remarks) {
    const words = remark.toLowerCase().match(/[^\s,;:=#%!"()[\]]*[^\s,;:=#%!"()[\].]/g) ?? [];
    const isRowOfUnits = words.length > 1 && words.every(isUnit);
    const subject = words.findIndex((word) => subjects.has(word));
    const unit = words.find((word, i) => {
      const isStated =
        subject >= 0 &&
        subject < i &&
        (words[i - 1] === 'in' || subjects.has(words[i - 1]) || /^units?$/.test(words[subject]));
      const isWord = /^(?:in|[a-z])$/.test(word);
      return (isRowOfUnits || isStated) && !isWord && isUnitOf(word, expected);
    });
    if (unit) return unit;
  }
  return undefined;
}
