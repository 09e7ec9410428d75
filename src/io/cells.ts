/* What a single cell of a table holds. */
import { isClock, isDate } from './dates.js';

export type DecimalMark = '.' | ',';

/** A `value` is a number, a date or a time of day. `junk` starts like one, but is not. */
type CellKind = 'gap' | 'value' | 'word' | 'junk';

export const PLAIN_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const GAP = /^(?:|[+-]?nan|na|#?n\/a|#nv|null|none|missing|-+|[–—.]|\*+)$/i;
const NUMBER_BY_MARK = {
  '.': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[,'_]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:\d+|[1-9]\d{0,2}(?:[.'_]\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$/i,
};

export function isGap(text: string): boolean {
  return GAP.test(text);
}

/** Undoes typography, and Fortran's D for an exponent. */
function plainDigits(text: string): string {
  return text
    .replace(/[\u00a0\u202f\u2009’]/g, "'")
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[−–]/g, '-')
    .replace(/(?<=[\d.])d(?=[+-]?\d+$)/i, 'e');
}

/** NaN if the text is not a number under this decimal mark. */
export function parseNumber(written: string, mark: DecimalMark): number {
  if (mark === '.' && PLAIN_NUMBER.test(written)) return Number(written);
  const text = plainDigits(written);
  if (!NUMBER_BY_MARK[mark].test(text)) return NaN;
  return Number(text.replace(mark === '.' ? /[,'_]/g : /[.'_]/g, '').replace(',', '.'));
}

/** The only decimal mark under which the text is a number, if there is just one. */
export function impliedMark(written: string): DecimalMark | undefined {
  const text = plainDigits(written);
  const [point, comma] = [NUMBER_BY_MARK['.'].test(text), NUMBER_BY_MARK[','].test(text)];
  if (point === comma) return undefined;
  return point ? '.' : ',';
}

export function kindOf(text: string): CellKind {
  if (PLAIN_NUMBER.test(text)) return 'value';
  if (GAP.test(text)) return 'gap';
  if (!/[\d\uff10-\uff19]/.test(text)) return 'word';
  if (NUMBER_BY_MARK[','].test(text) || isDate(text) || isClock(text)) return 'value';
  const digits = plainDigits(text);
  if (NUMBER_BY_MARK['.'].test(digits) || NUMBER_BY_MARK[','].test(digits)) return 'value';
  return /^[-+.<>~(]{0,2}\d/.test(digits) ? 'junk' : 'word';
}

/** Users' text, short and on one line, for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}
