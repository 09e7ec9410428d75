import type { Case } from './case.js';

export interface Timing {
  start: number;
  end: number;
  cfl: number;
  step?: number;
  spinUp: number;
}

/** Below 3/4, a lone wet cell cannot lose more water in a step than it holds. */
const DEFAULT_CFL = 0.7;

export function readTiming(source: Case): Timing {
  const { time } = source.settings;
  const [start, end] = (['start', 'end'] as const).map((key) =>
    source.time(['time', key], time[key]),
  );
  if (end <= start)
    throw source.error(['time', 'end'], `the run must end after it starts, at ${start} s`);
  const spinUp = source.amount(['time', 'spinUp'], time.spinUp ?? 0, 's');
  if (spinUp < 0) throw source.error(['time', 'spinUp'], 'cannot be negative');
  const step =
    time.step === undefined ? undefined : source.positiveAmount(['time', 'step'], time.step, 's');
  return { start, end, cfl: time.cfl ?? DEFAULT_CFL, step, spinUp };
}
