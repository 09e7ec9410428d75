import type { State } from '../tensor/state.js';
import type { Tensor } from '../tensor/tensor.js';
import { pickFields } from './pick-fields.js';

/**
 * A quantity is computed on the few cells that a gauge reads. If it needs settings that vary in
 * space, they join the system's `fixed` fields, and `from` puts them together again.
 */
export function localSettings<Settings>(
  settings: Settings,
  label: string,
): {
  fixed: State;
  from(fields: State): Settings;
} {
  const names = new Map<Tensor, string>();
  pickFields(settings, (field) => {
    if (!names.has(field)) names.set(field, `${label} ${names.size}`);
    return field;
  });
  return {
    fixed: Object.fromEntries([...names].map(([field, name]) => [name, field])),
    from: (fields) => pickFields(settings, (field) => fields[names.get(field)!]),
  };
}
