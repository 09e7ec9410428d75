/* The unit of a column, from its header and from the case. */
import type { InputError } from '../errors.js';
import { quoted } from '../io/cells.js';
import type { Case, Path } from './case.js';
import type { Role } from './column-roles.js';
import { type HeaderUnit, isSurelyUnit, unitFor, unitInRemarks } from './headers.js';
import type { Reading } from './schema.js';
import type { Selection } from './table-times.js';
import { isUnitOf, unitFactor } from './units.js';

/** For each role: the keys of its unit and its offset, and its SI unit if that is fixed. */
export const ROLES = {
  time: { unitKey: 'timeUnit', offsetKey: 'timeOffset', unit: 's' },
  x: { unitKey: 'lengthUnit', offsetKey: 'xOffset', unit: 'm' },
  y: { unitKey: 'lengthUnit', offsetKey: 'yOffset', unit: 'm' },
  x2: { unitKey: 'lengthUnit', offsetKey: 'xOffset', unit: 'm' },
  y2: { unitKey: 'lengthUnit', offsetKey: 'yOffset', unit: 'm' },
  level: { unitKey: 'lengthUnit', offsetKey: 'levelOffset', unit: 'm' },
  value: { unitKey: 'unit', offsetKey: 'offset', unit: undefined },
  sigma: { unitKey: 'unit', offsetKey: undefined, unit: undefined },
} as const;

export function unitOfRole(role: Role, valueUnit: string): string {
  return ROLES[role].unit ?? valueUnit;
}

export function statedFactor(
  source: Case,
  path: Path,
  reading: Reading,
  role: Role,
  expected: string,
): number | undefined {
  const { unitKey } = ROLES[role];
  const written = reading[unitKey];
  return written === undefined
    ? undefined
    : source.within([...path, unitKey], () => unitFactor(written, expected));
}

/** The factor to SI from the header or the case, which must agree if both have one. */
export function columnFactor(
  selection: Selection,
  role: Role,
  column: number,
  expected: string,
  inherited?: string,
): number {
  const { source, path, reading, columns } = selection;
  const { table, headers } = columns;
  const { unitKey } = ROLES[role];
  const stated = statedFactor(source, path, reading, role, expected);
  const own =
    unitFor(headers[column], expected) ?? (role === 'value' ? unitInColumn(selection) : undefined);
  const where = `${table.describe(column)} of ${table.file}`;
  const refusal = (reason: string): InputError => source.error([...path, unitKey], reason);
  if (!own) {
    const hinted = unitInRemarks(headers[column], table.remarks, expected);
    if (stated === undefined && !inherited && hinted && unitFactor(hinted, expected) !== 1)
      throw refusal(`the text above ${where} speaks of ${hinted}; give the unit`);
    if (stated === undefined && table.agency && role !== 'time' && !inherited)
      throw refusal(
        `${where} states no unit, and ${table.agency} files may be in feet; give the unit`,
      );
    return (
      stated ?? (inherited && isUnitOf(inherited, expected) ? unitFactor(inherited, expected) : 1)
    );
  }
  const isKnown = isSurelyUnit(own.text) || isUnitOf(own.text, expected);
  if (!isKnown || (own.isDoubtful && own.text !== expected)) {
    if (stated !== undefined) return stated;
    throw refusal(`cannot tell whether ${quoted(own.text)} is the unit of ${where}; give the unit`);
  }
  let factor: number;
  try {
    factor = unitFactor(own.text, expected);
  } catch (error) {
    throw source.error([...path, 'columns', role], `${where}: ${(error as InputError).reason}`);
  }
  if (stated === undefined || role === 'sigma') return factor;
  // The US survey foot passes for a foot.
  if (Math.abs(stated / factor - 1) < 1e-5) return stated;
  throw refusal(`the case says ${reading[unitKey]}, but ${where} is in ${own.text}`);
}

/** Long tables give the unit of the values in a column of its own. */
function unitInColumn({ columns: { table, headers }, rows }: Selection): HeaderUnit | undefined {
  const column = headers.findIndex(({ name }) => /^units?$/.test(name));
  if (column < 0 || !table.holdsText(column)) return undefined;
  const filled = rows.filter((row) => table.text(row, column) !== '');
  if (filled.length === 0) return undefined;
  const text = table.text(filled[0], column);
  const other = filled.find((row) => table.text(row, column) !== text);
  if (other === undefined) return { text };
  throw table.error(other, `the unit changes here from ${quoted(text)}; keep one with where:`);
}
