import type { Summary } from '../study/result.js';
import { counted, formatNumber, formatTime } from './format.js';

/** How a command ended, for the terminal and the report: a headline, and any detail. */
export function outcomeOf(summary: Summary): [string, string?] {
  const { command, status, optimiser, gradientCheck, sampling, twin, assimilation } = summary;
  if (sampling) {
    return [
      `The chains have ${status === 'converged' ? 'mixed' : 'not mixed'}.`,
      `R-hat is at most ${formatNumber(sampling.rHat)}, with at least ${counted(Math.round(sampling.effectiveDraws), 'effective draw')}.`,
    ];
  }
  if (twin)
    return [
      `${twin.converged} of ${counted(twin.repeats, 'twin fit')} converged.`,
      'The first is shown, and all are scored.',
    ];
  if (assimilation) {
    const { cycles, until } = assimilation;
    return [
      `${cycles.filter(({ converged }) => converged).length} of ${counted(cycles.length, 'window')} converged.`,
      `The forecast starts at ${formatTime(until)}.`,
    ];
  }
  if (optimiser) {
    const headline = status === 'converged' ? 'Converged' : 'Stopped before converging';
    return [
      `${headline} after ${counted(optimiser.iterations, 'iteration')}.`,
      `The optimiser, ${optimiser.method}, ended because ${optimiser.reason}.`,
    ];
  }
  if (gradientCheck && status === 'failed') {
    return [
      'The gradient disagrees with finite differences.',
      'The cost is rough here, as in an unstable or chaotic flow.',
    ];
  }
  if (gradientCheck) return ['The case is valid.', 'Its gradient agrees with finite differences.'];
  if (command === 'check')
    return ['The case is valid.', 'A gradient test needs both controls and observations.'];
  if (status === 'failed') return ['The computation failed.'];
  if (status === 'stopped') return ['Stopped before the end.'];
  return [command === 'sensitivity' ? 'The gradient was computed.' : 'The run is complete.'];
}
