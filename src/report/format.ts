const DIGITS = 4;

export function formatNumber(value: number | null | undefined, digits = DIGITS): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  const rounded = Number(value.toPrecision(digits));
  const isExtreme = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e8);
  const text = isExtreme ? rounded.toExponential().replace('e+', 'e') : String(rounded);
  return text.replace('Infinity', '∞').replaceAll('-', '−');
}

/** Enough digits to show a difference of `step` in a value, such as a level above a far datum. */
export function digitsFor(value: number, step: number | null | undefined): number {
  const needed = step && Math.ceil(Math.log10(Math.abs(value / step))) + 1;
  return Math.min(Math.max(needed || 0, DIGITS), 12);
}

export function formatAmount(value: number | null | undefined, unit = '', digits?: number): string {
  const number = formatNumber(value, digits);
  return number && `${number} ${formatUnit(unit)}`.trim();
}

export function formatUnit(unit: string): string {
  return unit.replace(/(?<=[a-z])\^?([23])(?![\d.])/g, (_, power) => (power === '2' ? '²' : '³'));
}

export function withUnit(label: string, unit = ''): string {
  return unit ? `${label} (${formatUnit(unit)})` : label;
}

/** With commas between the thousands. `toLocaleString` would take 30 ms to load its tables. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function shortened(text: string, length: number): string {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : text;
}

/** The unit in which times up to `longest` seconds read best. */
export function timeUnit(longest: number): { unit: string; seconds: number } {
  if (longest >= 5 * 86_400) return { unit: 'd', seconds: 86_400 };
  return longest >= 3 * 3600 ? { unit: 'h', seconds: 3600 } : { unit: 's', seconds: 1 };
}

export function formatTime(time: number, longest = Math.abs(time)): string {
  const { unit, seconds } = timeUnit(longest);
  return formatAmount(time / seconds, unit, 6);
}
