import type { Mesh } from '../mesh/mesh.js';
import { computeElementwise } from '../tensor/elementwise.js';
import { zip } from '../tensor/state.js';
import { type CaseControl, isSpread } from './controls.js';
import type { Problem } from './problem.js';
import type { ControlResult, NumberResult } from './result.js';

/** A control's numbers at one point: its unknowns, its targets, and the gradients of both. */
export interface ControlState {
  control: CaseControl;
  values: Float64Array;
  targets: Float64Array;
  gradient?: Float64Array;
  targetGradient?: Float64Array;
}

export function cellColumns({ dimension, x, y }: Mesh): Record<string, Float64Array> {
  return dimension === 1 ? { x } : { x, y };
}

export function controlFileName(name: string): string {
  return `control-${name.replace(/[^\w.-]/g, (sign) => `_${sign.codePointAt(0)!.toString(16)}`)}.csv`;
}

/** A value that merely starts on a bound, and is pulled inward, is not held by it. */
function boundHolding(
  { control, values, gradient }: ControlState,
  i: number,
): NumberResult['atBound'] {
  const slope = gradient ? gradient[i] : 0;
  if (values[i] <= control.lower[i] && slope > 0) return 'lower';
  return values[i] >= control.upper[i] && slope < 0 ? 'upper' : null;
}

function numberResult(state: ControlState, i: number): NumberResult {
  const { values, gradient } = state;
  const atBound = boundHolding(state, i);
  return { value: values[i], ...(gradient && { gradient: gradient[i] }), atBound };
}

export function controlResult(state: ControlState): ControlResult {
  const { name, subject, zones } = state.control;
  const { unit } = subject;
  if (zones)
    return {
      zones: zip(
        zones,
        zones.map((_, i) => numberResult(state, i)),
      ),
      unit,
    };
  if (!isSpread(state.control)) return { ...numberResult(state, 0), unit };
  const unknowns = state.values.length;
  let unknownsAtBound = 0;
  for (let i = 0; state.gradient && i < unknowns; i++)
    if (boundHolding(state, i)) unknownsAtBound++;
  return { file: controlFileName(name), unit, unknowns, unknownsAtBound };
}

function heldWithin(values: Float64Array, [low, high]: [number, number]): Float64Array {
  let i = 0;
  while (i < values.length && values[i] >= low && values[i] <= high) i++;
  return i < values.length ? values.map((value) => Math.min(Math.max(value, low), high)) : values;
}

/** The table of a field or a series. It reads back as the value of a case. */
export function controlTable(
  { control, targets, targetGradient }: ControlState,
  { mesh, timing }: Problem,
): Record<string, Float64Array> | undefined {
  if (!isSpread(control)) return undefined;
  const value = heldWithin(targets, control.bounds);
  const gradients = targetGradient && { gradient: targetGradient };
  if (control.knots)
    return { time: control.knots.map((knot) => knot + timing.start), value, ...gradients };
  const perArea = targetGradient && {
    gradientPerArea: computeElementwise('div', [targetGradient, mesh.area], mesh.cellCount),
  };
  return { ...cellColumns(mesh), value, ...gradients, ...perArea };
}
