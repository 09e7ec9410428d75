import { Scaling } from '../inverse/control.js';
import { type CaseControl, isSpread } from './controls.js';
import type { NumberResult, Summary } from './result.js';

/** A control that is a number, or one zone of a control. */
export interface Scalar {
  label: string;
  control: CaseControl;
  /** Among the unknowns of its control, and among those of all controls. */
  index: number;
  variable: number;
}

export function scalarsOf(controls: readonly CaseControl[]): Scalar[] {
  const { offsets } = new Scaling(controls);
  return controls.flatMap((control, k) => {
    if (isSpread(control)) return [];
    const labels = control.zones?.map((zone) => `${control.name} in ${zone}`) ?? [control.name];
    return labels.map((label, index) => ({ label, control, index, variable: offsets[k] + index }));
  });
}

/** The value in SI units for a scaled one. */
export function physical({ control, index }: Scalar, scaled: number): number {
  const { scale, start, lower, upper } = control;
  const value = scale === 'log' ? start[index] * Math.exp(scaled) : start[index] + scale * scaled;
  return Math.min(Math.max(value, lower[index]), upper[index]);
}

export function resultOf({ controls }: Summary, { control, index }: Scalar): NumberResult {
  const result = controls[control.name];
  return control.zones ? result.zones![control.zones[index]] : (result as NumberResult);
}

/** For a sentence: a number to two digits, with its unit. */
export function inWords(value: number, unit = ''): string {
  const rounded = Number(value.toPrecision(2));
  return `${rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : rounded} ${unit}`.trim();
}

export function listed(items: readonly string[]): string {
  return [items.slice(0, -1).join(', '), items.at(-1)].filter(Boolean).join(' and ');
}
