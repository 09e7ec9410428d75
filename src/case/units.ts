import { InputError } from '../errors.js';
import { quoted } from '../io/cells.js';

/** A factor to SI, and the powers of length, time, mass, temperature and amount of substance. */
interface Unit {
  factor: number;
  powers: readonly number[];
}

const FOOT = 0.3048;

function spellings(prefix: string): string {
  return ['meter', 'meters', 'metre', 'metres'].map((name) => prefix + name).join(' ');
}

const UNIT_GROUPS: [powers: number[], factors: Record<string, number>][] = [
  [[0, 0, 0], { '1': 1, '%': 0.01 }],
  [
    [1, 0, 0],
    {
      [`m ${spellings('')}`]: 1,
      [`km ${spellings('kilo')}`]: 1e3,
      [`dm ${spellings('deci')}`]: 0.1,
      [`cm ${spellings('centi')}`]: 0.01,
      [`mm ${spellings('milli')}`]: 1e-3,
      [`um μm micron microns ${spellings('micro')}`]: 1e-6,
      'ft feet foot': FOOT,
      'ftus usft': 1200 / 3937,
      'yd yard yards': 3 * FOOT,
      'in inch inches': 0.0254,
      'mi mile miles': 1609.344,
    },
  ],
  [
    [0, 1, 0],
    {
      's sec secs second seconds': 1,
      'ms msec millisecond milliseconds': 1e-3,
      'min mins minute minutes': 60,
      'h hr hrs hour hours': 3600,
      'd day days': 86400,
      'week weeks': 604800,
      'yr year years': 31557600,
    },
  ],
  [[0, 0, 1], { 'kg kilograms': 1, 'g grams': 1e-3, 'mg milligrams': 1e-6 }],
  [[2, 0, 0], { ha: 1e4 }],
  [[3, 0, 0], { 'l litre litres liter liters': 1e-3 }],
  [[3, -1, 0], { 'cfs cusec cusecs': FOOT ** 3, kcfs: 1e3 * FOOT ** 3, 'cms cumec cumecs': 1 }],
  [[1, -1, 0], { 'kn knot knots': 1852 / 3600, fps: FOOT }],
  [[1, -2, 1], { n: 1 }],
  [[-1, -2, 1], { pa: 1, hpa: 100, kpa: 1e3, gpa: 1e9, bar: 1e5, atm: 101_325 }],
  [[2, -2, 1], { j: 1, kj: 1e3 }],
  [[2, -3, 1], { w: 1, kw: 1e3 }],
  [[0, 0, 0, 1], { 'k kelvin': 1 }],
  [[0, 0, 0, 0, 1], { 'mol mole': 1 }],
];

const UNITS = new Map<string, Unit>(
  UNIT_GROUPS.flatMap(([powers, factors]) =>
    Object.entries(factors).flatMap(([names, factor]) =>
      names.split(' ').map((name): [string, Unit] => [name, { factor, powers }]),
    ),
  ),
);

const LONGEST_UNIT = 100;
/** A separator, a name, and a power written as 2, ^2, -1, ^(1/3) or 1/3. */
const TERM =
  /\s*([/*·⋅.]?)\s*([a-zμ%]+|1(?=\s*\/|$))(?:\^?\(?(-?\d+(?:\.\d+)?)(?:\/([1-9]\d*))?\)?)?\s*/y;

/** Lower case, with superscripts and words such as "cubic feet per second" as symbols. */
function plainUnit(written: string): string {
  return written
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('−', '-')
    .replaceAll('⁄', '/')
    .replaceAll('**', '^')
    .replace(/\b(cubic|square) ([a-z]+)/g, (_, power, name) => name + (power === 'cubic' ? 3 : 2))
    .replaceAll(' per ', '/')
    .replace(
      /\/\s*\(([a-z][a-z\d *·⋅.]*)\)/g,
      (_, below) => `/${below.split(/[ *·⋅.]+/).join('/')}`,
    )
    .replace(/^([cm]?m)s(?=\^?-[12]$)/, '$1 s')
    .trim();
}

function parseUnit(written: string): Unit | undefined {
  if (written.length > LONGEST_UNIT) return undefined;
  const text = written === '-' ? '' : plainUnit(written);
  let unit: Unit = { factor: 1, powers: [0, 0, 0, 0, 0] };
  if (/^[*·⋅.]/.test(text)) return undefined;
  for (TERM.lastIndex = 0; TERM.lastIndex < text.length;) {
    const [, separator, name = '', numerator = '1', denominator = '1'] = TERM.exec(text) ?? [];
    const term = UNITS.get(name);
    if (!term) return undefined;
    const power = ((separator === '/' ? -1 : 1) * +numerator) / +denominator;
    unit = {
      factor: unit.factor * term.factor ** power,
      powers: unit.powers.map((value, i) => value + power * (term.powers[i] ?? 0)),
    };
  }
  return unit;
}

export function isUnit(text: string): boolean {
  return parseUnit(text) !== undefined;
}

/** Whether `written` is a unit of the same kind as `expected`. */
export function isUnitOf(written: string, expected: string): boolean {
  const { powers } = parseUnit(expected)!;
  return (
    parseUnit(written)?.powers.every((power, i) => Math.abs(power - powers[i]) < 1e-9) ?? false
  );
}

/** What to multiply by to turn `written` units into the SI unit `expected`. */
export function unitFactor(written: string, expected: string): number {
  const unit = parseUnit(written);
  if (!unit) throw new InputError(`${quoted(written)} is not a known unit`);
  if (isUnitOf(written, expected)) return unit.factor;
  const hint =
    expected === 'm2/s' ? ' (discharge is per unit width here; a 1D mesh can have a width)' : '';
  throw new InputError(`"${written}" cannot be converted to ${expected || 'a pure number'}${hint}`);
}

/** Dividing by 100 gives the double nearest to 35 cm, which multiplying by 0.01 does not. */
export function scaler(factor: number): (value: number) => number {
  const divisor = Math.round(1 / factor);
  const isWhole = divisor > 1 && Math.abs(divisor * factor - 1) < 1e-14;
  return isWhole ? (value) => value / divisor : (value) => value * factor;
}

const AMOUNT = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$/is;

/** The SI value of text such as `3 mm`; undefined if the text is not a number with a unit. */
export function parseAmount(text: string, expected: string): number | undefined {
  const [, digits, unit] = AMOUNT.exec(text.trim().replaceAll('−', '-')) ?? [];
  if (digits === undefined) return undefined;
  if (unit === '') return Number(digits);
  if (/^,\d/.test(unit))
    throw new InputError(
      `${quoted(text)} has a comma; write decimals with a point, and no thousands`,
    );
  const looksLikeUnit = /^[a-zµμ%][a-z/]*$/i.test(unit) || (/[a-zµμ]/i.test(unit) && isUnit(unit));
  if (!looksLikeUnit) return undefined;
  if (/^(?:[xyte]|pi)\b/i.test(unit))
    throw new InputError(`${quoted(text)} lacks a sign; write ${digits} * ${unit}`);
  const factor = unitFactor(unit, expected);
  // Rounding makes `0.16 mm` the same double as 0.00016.
  return factor === 1 ? Number(digits) : Number((Number(digits) * factor).toPrecision(15));
}
