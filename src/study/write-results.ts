import { join, relative, resolve, sep } from 'node:path';
import { Document, isCollection, isScalar, parseDocument } from 'yaml';
import type { Path } from '../case/case.js';
import { formatCsv } from '../io/csv.js';
import { writeFiles } from '../io/files.js';
import { controlFileName } from './control-results.js';
import { mapFiles } from './map-files.js';
import type { Calibrated, Result } from './result.js';

/** Writes the result files, and any `others`, into a folder, and returns their names. */
export async function writeResults(
  result: Result,
  folder: string,
  others: ReadonlyMap<string, string> = new Map(),
): Promise<string[]> {
  const files = await mapFiles(result);
  if (result.final) files.set('final.csv', formatCsv(result.final));
  for (const [name, table] of Object.entries(result.experiments ?? {}))
    files.set(`final-${name}.csv`, formatCsv(table));
  if (result.fit) files.set('fit.csv', formatCsv(result.fit));
  for (const [name, table] of Object.entries(result.fields))
    files.set(controlFileName(name), formatCsv(table));
  if (result.samples) files.set('samples.csv', formatCsv(result.samples));
  if (result.maps) files.set('sensitivity.csv', formatCsv(result.maps));
  if (result.calibrated) files.set('calibrated.yaml', formatCalibrated(result.calibrated, folder));
  for (const [name, content] of others) files.set(name, content);
  files.set('result.json', `${JSON.stringify(result.summary, undefined, 2)}\n`);
  await writeFiles(new Map([...files].map(([name, content]) => [join(folder, name), content])));
  return [...files.keys()];
}

/** The formula of a custom law cannot be written down. */
function withoutFunctions(_: unknown, value: unknown): unknown {
  return typeof value === 'function' ? undefined : value;
}

function formatCalibrated({ text, data, changes, files }: Calibrated, folder: string): string {
  // With aliases, changing one value would change all that share it.
  const isEditable =
    text !== undefined && !/[\s[{,]\*\w/.test(text.replace(/"[^"]*"|'[^']*'|#.*/g, ''));
  const document = isEditable
    ? parseDocument(text)
    : new Document(data, withoutFunctions, { aliasDuplicateObjects: false });
  const portable = (file: string): string => relative(resolve(folder), file).replaceAll(sep, '/');
  for (const [path, value] of changes) place(document, path, value);
  for (const [path, file] of files) place(document, path, portable(file));
  return document.toString({ lineWidth: 0 });
}

function place(document: Document, path: Path, value: unknown): void {
  const keys: unknown[] = [];
  for (const key of path) {
    if (!isCollection(document.getIn(keys, true))) document.setIn(keys, document.createNode({}));
    // YAML reads a key such as 1 as a number.
    keys.push(document.hasIn([...keys, Number(key)]) ? Number(key) : key);
  }
  const old = document.getIn(keys, true);
  if (value === null && typeof path.at(-1) === 'string') document.deleteIn(keys);
  else {
    const node = document.createNode(value, withoutFunctions, { flow: true });
    if (isScalar(old) || isCollection(old)) node.comment = old.comment;
    document.setIn(keys, node);
  }
}
