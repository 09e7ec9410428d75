/* A stretch of a run as a problem of its own, for assimilation. */
import type { Values } from '../inverse/control.js';
import type { Declaration } from '../models/declare.js';
import { type State, zip } from '../tensor/state.js';
import { tensor } from '../tensor/tensor.js';
import { isFitted } from './comparison.js';
import { type CaseControl, fieldControl } from './controls.js';
import type { StudyOptions } from './options.js';
import type { Subject } from './parameterise.js';
import type { Problem } from './problem.js';
import { traceProblem } from './trace.js';

export interface Window {
  start: number;
  end: number;
  /** Where the window before it ended: the state, and the values of the case's controls. */
  before?: { state: State; values: Values };
}

export const STATE_CONTROL = 'assimilation.state';

/** A smooth change to the depth at the start of a window, if the case asks for one. */
export function stateControlOf({ source, mesh, system }: Problem): CaseControl | undefined {
  const given = source.settings.assimilation?.state;
  if (!given) return undefined;
  const path = ['assimilation', 'state'];
  if (!system.positive) throw source.error(path, 'this model has no depth or density to correct');
  const unit = system.quantities[system.positive]?.unit ?? 'm';
  const sigma = source.positiveAmount([...path, 'sigma'], given.sigma, unit);
  const length = source.positiveAmount([...path, 'length'], given.length, 'm');
  const subject: Subject = {
    source,
    path,
    unit,
    declaration: { unit, description: 'Change to the state' } satisfies Declaration,
    settings: { as: 'field', spacing: length / 2, prior: { sigma, length } },
  };
  const control = fieldControl(subject, new Float64Array(mesh.cellCount), mesh);
  return { ...control, name: STATE_CONTROL, valuePath: path, subject };
}

/** The controls start from the last analysis, and their priors are centred on it. */
export function windowOf(
  problem: Problem,
  { start, end, before }: Window,
  stateControl: CaseControl | undefined,
  options: StudyOptions,
): Problem {
  const { system, timing, renumbering } = problem;
  const isInside = (time: number): boolean => (time > start || !before) && time <= end;
  const isLast = end === timing.end;
  const controls = problem.controls.map((control, k) => {
    const centre = before?.values[k] ?? control.start;
    return { ...control, start: centre, penalties: control.penaltiesFrom(centre) };
  });
  const initial = { ...system.initial, ...before?.state };
  if (stateControl && system.positive) {
    // The change fades out in shallow water, so that dry land stays dry.
    const depth = initial[system.positive];
    const wetness = depth.div(Number(stateControl.scale)).minimum(1);
    const change = renumbering.toSolver(stateControl.targets).mul(wetness);
    initial[system.positive] = depth.add(change).maximum(0);
  }
  const observations = problem.observations.map((each) => ({
    ...each,
    samples: each.samples.filter(({ time }) => isInside(time)),
  }));
  const elapsed = tensor(start - timing.start);
  const part = {
    ...problem,
    timing: { ...timing, start, end, spinUp: before ? 0 : timing.spinUp },
    system: {
      ...system,
      initial,
      step: (state, time, phase) => system.step(state, time.add(elapsed), phase),
    } satisfies typeof system,
    controls: stateControl ? [...controls, stateControl] : controls,
    observations,
    hasCost: observations.some(isFitted),
    outputs: isLast ? problem.outputs : [],
    snapshotTimes: isLast ? problem.snapshotTimes.filter((time) => time >= start) : [],
  };
  const trace = traceProblem(part, options);
  const reporting = part.snapshotTimes.length
    ? traceProblem(part, options, part.snapshotTimes)
    : trace;
  return { ...part, trace, reporting };
}

/** The state in which a window ends, for the next one to start from. */
export async function stateAfter({ system, trace }: Problem, values: Values): Promise<State> {
  const names = Object.keys(system.initial);
  const fields = names.map((name) => trace.simulation.last![name]);
  return zip(names, (await trace.objective.evaluate(fields, values)).map(tensor));
}
