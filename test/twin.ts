import { run } from '../src/index.js';
import { noise } from './exact.js';

/** The same observations with their values taken from a run of `truth`, plus seeded noise. */
export async function observe(truth, observations, { seed = 0, options = {} } = {}) {
  const blank = (data) => ({ ...data, value: Object.values(data)[0].map(() => 0) });
  const templates = Object.fromEntries(
    Object.entries(observations).map(([name, each]) => [
      name,
      { ...each, data: each.data ? blank(each.data) : { value: [0] } },
    ]),
  );
  const { fit } = await run({ ...truth, observations: templates }, options);
  const random = seed ? noise(seed) : () => 0;
  for (const [name, each] of Object.entries(templates)) {
    const exact = [...fit.simulated].filter((_, row) => fit.observation[row] === name);
    each.data.value = exact.map((value) => value + (each.sigma ?? 1) * random());
  }
  return templates;
}

export const evenly = (first, last, count) =>
  Array.from({ length: count }, (_, i) => first + ((last - first) * i) / (count - 1));
