import { InputError } from '../errors.js';

/** A factor to SI, and the powers of length, time and mass. */
interface Unit {
  factor: number;
  powers: readonly number[];
}

const FOOT = 0.3048;

const UNIT_GROUPS: [powers: number[], factors: Record<string, number>][] = [
  [[0, 0, 0], { '1': 1, '-': 1, '%': 0.01 }],
  [
    [1, 0, 0],
    {
      'm meter meters metre metres': 1,
      km: 1e3,
      dm: 0.1,
      cm: 0.01,
      mm: 1e-3,
      'um µm μm': 1e-6,
      'ft feet foot': FOOT,
      'in inch inches': 0.0254,
      mi: 1609.344,
    },
  ],
  [
    [0, 1, 0],
    {
      's sec second seconds': 1,
      ms: 1e-3,
      'min minute minutes': 60,
      'h hr hour hours': 3600,
      'd day days': 86400,
      'yr year years': 31557600,
    },
  ],
  [[0, 0, 1], { kg: 1, g: 1e-3, mg: 1e-6 }],
  [[2, 0, 0], { ha: 1e4 }],
  [[3, 0, 0], { 'l litre litres liter liters': 1e-3 }],
  [[3, -1, 0], { cfs: FOOT ** 3, 'cumec cumecs': 1 }],
  [[1, -2, 1], { n: 1 }],
  [[-1, -2, 1], { pa: 1, kpa: 1e3 }],
];

const UNITS = new Map<string, Unit>(
  UNIT_GROUPS.flatMap(([powers, factors]) =>
    Object.entries(factors).flatMap(([names, factor]) =>
      names.split(' ').map((name): [string, Unit] => [name, { factor, powers }]),
    ),
  ),
);

const SUPERSCRIPTS: Record<string, string> = { '¹': '1', '²': '2', '³': '3', '⁻': '-' };
/** A separator, a name, and a power written as 2, ^2, -1 or ^(1/3). */
const TERM = /\s*([/*·.]?)\s*([a-zµμ%]+|1|-)(?:\^?(?:(-?\d+(?:\.\d+)?)|\((-?\d+)\/(\d+)\)))?\s*/y;

function parseUnit(written: string): Unit | undefined {
  const text = written.toLowerCase().replace(/[¹²³⁻]/g, (sign) => SUPERSCRIPTS[sign]);
  let unit: Unit = { factor: 1, powers: [0, 0, 0] };
  for (TERM.lastIndex = 0; TERM.lastIndex < text.length;) {
    const [, separator, name = '', whole = '1', numerator, denominator] = TERM.exec(text) ?? [];
    const term = UNITS.get(name);
    if (!term) return undefined;
    const power = (separator === '/' ? -1 : 1) * (numerator ? +numerator / +denominator : +whole);
    unit = {
      factor: unit.factor * term.factor ** power,
      powers: unit.powers.map((value, i) => value + power * term.powers[i]),
    };
  }
  return unit;
}

export function isUnit(text: string): boolean {
  return parseUnit(text) !== undefined;
}

/** What to multiply by to turn `written` units into the SI unit `expected`. */
export function unitFactor(written: string, expected: string): number {
  const [unit, target] = [parseUnit(written), parseUnit(expected)!];
  if (!unit) throw new InputError(`"${written}" is not a known unit`);
  if (unit.powers.every((power, i) => Math.abs(power - target.powers[i]) < 1e-9))
    return unit.factor;
  const hint =
    expected === 'm2/s' ? ' (discharge is per unit width here; a 1D mesh can have a width)' : '';
  throw new InputError(`"${written}" cannot be converted to ${expected || 'a pure number'}${hint}`);
}

const AMOUNT = /^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$/is;

/** The SI value of text such as `3 mm`; undefined if the text is not a number with a unit. */
export function parseAmount(text: string, expected: string): number | undefined {
  const [, digits, rest] = AMOUNT.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const unit = rest.trim();
  if (unit === '') return Number(digits);
  if (/^,\d/.test(unit)) throw new InputError(`"${text}" has a decimal comma; write a point`);
  const looksLikeUnit = /^[a-zµμ%]+$/i.test(unit) || (/[a-zµμ]/i.test(unit) && isUnit(unit));
  if (!looksLikeUnit) return undefined;
  // Rounding makes `3 mm` the same double as 0.003.
  return Number((Number(digits) * unitFactor(unit, expected)).toPrecision(15));
}
