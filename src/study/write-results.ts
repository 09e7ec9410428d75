import { join } from 'node:path';
import { formatCsv } from '../io/csv.js';
import { writeFiles } from '../io/files.js';
import { formatCalibrated } from './calibrated-case.js';
import { controlFileName } from './control-results.js';
import { mapFiles } from './map-files.js';
import type { Result } from './result.js';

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
