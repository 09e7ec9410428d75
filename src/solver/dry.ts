/** With less of a mesh dry, shortcuts gain less than it costs to compile and to test them. */
const SMALLEST_DRY_SHARE = 0.1;

/** The positions of the fields that are zero wherever the `positive` one is, if that is common. */
export function vanishingFields(state: readonly Float64Array[], positive: number): number[] {
  const depth = state[positive];
  if (!depth?.includes(0)) return [];
  let dry = 0;
  for (let cell = 0; cell < depth.length; cell++) if (depth[cell] === 0) dry++;
  if (dry < SMALLEST_DRY_SHARE * depth.length) return [];
  const vanishes = (values: Float64Array): boolean => {
    for (let cell = 0; cell < depth.length; cell++)
      if (depth[cell] === 0 && values[cell] !== 0) return false;
    return true;
  };
  return [...state.keys()].filter((i) => state[i].length === depth.length && vanishes(state[i]));
}
