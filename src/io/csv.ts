/** Columns by name, all of one length. */
export type Columns = Record<string, ArrayLike<number> | readonly string[]>;

/** Numbers are written in full, so that reading them back gives the same doubles. */
export function formatCsv(columns: Columns): string {
  const values = Object.values(columns);
  const lines = [Object.keys(columns).map(formatCell).join(',')];
  for (let row = 0; row < values[0].length; row++) {
    lines.push(values.map((column) => formatCell(column[row])).join(','));
  }
  return `${lines.join('\n')}\n`;
}

function formatCell(value: number | string): string {
  if (typeof value === 'number') return Number.isNaN(value) ? '' : String(value);
  // A spreadsheet would run text that starts like a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;#\t\r\n]|^[\s%!/`]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
