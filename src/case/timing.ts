import type { Case } from './case.js';

export interface Timing {
  /** Both are zero for a steady flow. */
  start: number;
  end: number;
  isSteady: boolean;
  cfl?: number;
  step?: number;
  spinUp: number | 'steady';
  averageFrom?: number;
  /** When to call a flow steady, and when to give up. */
  tolerance: number;
  maxSteps: number;
}

export function readTiming(source: Case): Timing {
  const { time } = source.settings;
  const { cfl, tolerance, maxSteps } = time;
  if (time.steady) {
    const stray = (['end', 'step', 'spinUp', 'averageFrom'] as const).find(
      (key) => time[key] !== undefined,
    );
    if (stray) throw source.error(['time', stray], 'does not apply to a steady flow');
    return { start: 0, end: 0, isSteady: true, spinUp: 0, cfl, tolerance, maxSteps };
  }
  if (time.end === undefined)
    throw source.error(['time', 'end'], 'this key is required, unless the flow is steady');
  const [start, end] = [
    source.time(['time', 'start'], time.start),
    source.time(['time', 'end'], time.end),
  ];
  if (end <= start)
    throw source.error(['time', 'end'], `the run must end after it starts, at ${start} s`);
  const spinUp =
    time.spinUp === 'steady'
      ? time.spinUp
      : source.amount(['time', 'spinUp'], time.spinUp ?? 0, 's');
  if (Number(spinUp) < 0) throw source.error(['time', 'spinUp'], 'cannot be negative');
  const step =
    time.step === undefined ? undefined : source.positiveAmount(['time', 'step'], time.step, 's');
  const averageFrom =
    time.averageFrom === undefined
      ? undefined
      : source.time(['time', 'averageFrom'], time.averageFrom);
  if (averageFrom !== undefined && !(averageFrom >= start && averageFrom < end)) {
    throw source.error(['time', 'averageFrom'], 'must lie within the run');
  }
  return { start, end, isSteady: false, cfl, step, spinUp, averageFrom, tolerance, maxSteps };
}
