import { type Surroundings, isDuring } from './samples.js';

const MOST_SNAPSHOT_VALUES = 30_000_000;

/** The times at which the case asks for fields; none if it wants only the final ones. */
export function readSnapshotTimes({ source, mesh, timing }: Surroundings): number[] {
  const { snapshots } = source.settings;
  if (snapshots?.formats.includes('geotiff') && (!mesh.grid || mesh.dimension === 1)) {
    throw source.error(['snapshots', 'formats'], 'geotiff needs a 2D grid');
  }
  if (!snapshots?.times && snapshots?.every === undefined) return [];
  if (timing.isSteady)
    throw source.error(['snapshots'], 'a steady flow has no times; give formats alone');
  const times = (snapshots.times ?? []).map((written, i) => {
    const time = source.time(['snapshots', 'times', i], written);
    if (isDuring(timing, time)) return time;
    throw source.error(['snapshots', 'times', i], `${time} s is outside the run`);
  });
  const interval =
    snapshots.every === undefined
      ? 0
      : source.positiveAmount(['snapshots', 'every'], snapshots.every, 's');
  const count = interval ? Math.floor((timing.end - timing.start) / interval + 1e-9) + 1 : 0;
  const most = Math.min(Math.floor(MOST_SNAPSHOT_VALUES / mesh.cellCount), 10_000);
  if (times.length + count > most) {
    throw source.error(
      ['snapshots'],
      `${times.length + count} times are too many for this mesh; ${most} at most`,
    );
  }
  for (let i = 0; i < count; i++) times.push(Number((timing.start + i * interval).toPrecision(15)));
  return [...new Set(times)].sort((a, b) => a - b);
}
