import { InputError } from '../errors.js';
import { readJsonList } from '../io/json-list.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Case, Path } from './case.js';
import { type Records, convertRecords } from './columns.js';
import type { Reading } from './schema.js';

export function isCellList(file: string): boolean {
  return /\.json$/i.test(file);
}

/** One value for each cell in the mesh's order, as other solvers write their results in JSON. */
export async function readCellList(
  source: Case,
  path: Path,
  file: string,
  reading: Reading,
  unit: string,
  { x, y }: Pick<Mesh, 'x' | 'y'>,
): Promise<Records> {
  const value = await readJsonList(file, reading.columns?.value);
  const error: Records['error'] = (_, reason) => new InputError(reason, { file });
  if (value.length !== x.length)
    throw error(
      undefined,
      `the list has ${value.length} values, but the mesh has ${x.length} cells`,
    );
  return { ...convertRecords(source, path, { value }, reading, unit), x, y, error };
}
