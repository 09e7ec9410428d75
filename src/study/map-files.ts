import { mapValues } from '../tensor/state.js';
import { problemsOf } from './collect.js';
import type { Result } from './result.js';

/** The snapshots and sensitivity maps of a result, as files for QGIS and ParaView. */
export async function mapFiles({
  summary,
  snapshots,
  maps,
}: Result): Promise<Map<string, string | Uint8Array>> {
  const problem = problemsOf.get(summary);
  if (!problem || !(snapshots ?? maps)) return new Map();
  const { snapshotFiles } = await import('./snapshot-files.js');
  const { terrain, source, timing, mapInputs } = problem;
  const { startDate, settings } = source;
  const epoch =
    startDate &&
    new Date(startDate.instant).toISOString().replace('Z', startDate.isZoned ? 'Z' : '');
  const sensitivities = maps && {
    name: 'sensitivity',
    times: [timing.end],
    units: mapValues(mapInputs, () => ''),
    frames: [mapValues(mapInputs, (_, name) => maps[name])],
  };
  const all = [snapshots && { name: 'fields', ...snapshots }, sensitivities].flatMap(
    (series) => series ?? [],
  );
  const formats = settings.snapshots?.formats ?? ['vtu', 'netcdf'];
  const files = await Promise.all(
    all.map((series) => snapshotFiles(terrain, { ...series, epoch }, formats)),
  );
  return new Map(files.flatMap((each) => [...each]));
}
