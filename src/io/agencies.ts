/* What the files of the USGS and NOAA say about their columns outside the header. */

/** The row under an RDB header gives each column's width and type, as in 5s, 20d or 14n. */
export function isRdbTypeRow(cells: readonly string[]): boolean {
  return cells.length > 1 && cells.every((cell) => /^\d+[sdn]$/i.test(cell));
}

/** What NWIS writes in place of a value: ice, equipment fault, seasonal gauge and so on. */
export const RDB_GAPS = 'Ice Eqp Ssn Dis Rat Mnt Bkw Fld Dry Pr Pmp Tst Zfl'.split(' ');

/** Names that are ambiguous elsewhere in the world. */
export const RDB_ZONES = new Map([
  ['CST', '-06:00'],
  ['AST', '-04:00'],
]);

const RDB_COLUMNS: [RegExp, string][] = [
  [/(?:^|_)00060(?:_\d{5})?$|^(?:peak|discharge)_va$/, 'Discharge (ft3/s)'],
  [/(?:^|_)00065(?:_\d{5})?$|^gage_(?:ht|height_va)$/, 'Gage height (ft)'],
];

/** A name with its unit for a column of an RDB file, from the comments or the parameter code. */
export function describeRdbColumn(name: string, comments: readonly string[]): string | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  const inRating = new RegExp(`//RATING_${name} .*PARAMETER="([^"]+)"`);
  const inList = new RegExp(`^#\\s+${name.replaceAll('_', '\\s+')}\\s+([A-Za-z].*)`);
  for (const comment of comments) {
    const rated = inRating.exec(comment)?.[1];
    if (rated) return rated;
    const listed = /^\d+_\d{5}/.test(name) ? inList.exec(comment)?.[1] : undefined;
    const [what, ...details] = listed?.replace(/\s*[([].*/, '').split(', ') ?? [];
    const unit = details.findLast((detail) => /feet|meters|inches|per /.test(detail));
    if (what) return `${what} (${unit?.trim() ?? details.at(-1) ?? 'no unit'})`;
  }
  return RDB_COLUMNS.find(([pattern]) => pattern.test(name))?.[1];
}

/** NOAA's service writes feet or metres, as asked, under the same header. */
export function isNoaaHeader(cells: readonly string[]): boolean {
  const names = cells.map((cell) => cell.toLowerCase());
  const hasLevels = names.includes('water level') && names.includes('sigma');
  return names[0] === 'date time' && (hasLevels || names[1] === 'prediction');
}
