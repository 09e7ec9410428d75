import { InputError, type Location } from '../errors.js';
import { quoted } from './cells.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const WORD = /"[^"]*"|#.*|[^\s"]+/g;

/** A finite decimal number, which may have Fortran's D for its exponent; otherwise NaN. */
export function parseDecimal(word: string): number {
  if (!DECIMAL.test(word)) return NaN;
  const value = Number.isNaN(Number(word)) ? Number(word.replace(/d/i, 'e')) : Number(word);
  return Number.isFinite(value) ? value : NaN;
}

/** One line of a file of blank-separated words. */
export class Card {
  constructor(
    readonly words: string[],
    readonly location: Location,
  ) {}

  get keyword(): string {
    return this.words[0].toUpperCase();
  }

  error(reason: string): InputError {
    return new InputError(reason, this.location);
  }

  /** A word, without its quotation marks. */
  text(at: number): string {
    if (at < this.words.length) return this.words[at].replaceAll('"', '');
    throw this.error(`the line ends after ${this.words.length} word(s), but needs more`);
  }

  number(at: number): number {
    const value = parseDecimal(this.text(at));
    if (!Number.isNaN(value)) return value;
    throw this.error(`expected a number, but found ${quoted(this.words[at])}`);
  }

  integer(at: number): number {
    const value = this.number(at);
    if (Number.isSafeInteger(value)) return value;
    throw this.error(`expected a whole number, but found ${quoted(this.words[at])}`);
  }

  integers(from: number, to = this.words.length): number[] {
    return Array.from({ length: to - from }, (_, i) => this.integer(from + i));
  }
}

/** The lines that hold any word. Quotation marks hold a word together, and # starts a comment. */
export function* cardsOf(text: string, file: string): Generator<Card> {
  let line = 0;
  for (const [content] of text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    line++;
    const words = content.match(WORD)?.filter((word) => !word.startsWith('#'));
    if (words?.length) yield new Card(words, { file, line });
  }
}
