import { substitute } from '../../tensor/graph.js';
import { IndexTable } from '../../tensor/index-table.js';
import { gather } from '../../tensor/ops.js';
import { type State, mapValues, zip } from '../../tensor/state.js';
import { broadcast, input, tensor } from '../../tensor/tensor.js';
import type { MarchOptions, Marched } from '../march.js';
import { compensate } from './compensation.js';
import { cancelDatums } from './datum.js';

const carryOf = (name: string): string => `${name} (rounding)`;

/**
 * The same march, rearranged for f32. Levels are held as changes since the start, and whatever
 * accumulates, such as the clock, the bed and the ledgers, carries its rounding error along.
 */
export function marchInSinglePrecision(
  options: MarchOptions,
  march: (rearranged: MarchOptions) => Marched,
): Marched {
  const { initial, levels = [], probes } = options;
  const datums: State = Object.fromEntries(
    levels.flatMap((name) => (name in initial ? [[name, initial[name].stopGradient()]] : [])),
  );
  const lowered = (state: State): State => mapValues(state, (x, name) => x.sub(datums[name] ?? 0));
  const raised = (state: State): State => mapValues(state, (x, name) => x.add(datums[name] ?? 0));

  const state: State = { time: input(1), ...mapValues(initial, ({ size }) => input(size)) };
  const [names, inputs] = [Object.keys(state), Object.values(state)];
  const traced = lowered(options.step(raised(state)));
  const outputs = names.map((name) => traced[name]);
  const { next, carries } = compensate(inputs, cancelDatums(outputs, inputs), tensor(1));

  const carryNames = carries.map(({ of }) => carryOf(names[of]));
  const allNames = [...names, ...carryNames];
  const allInputs = [...inputs, ...carries.map(({ before }) => before)];
  const allOutputs = [...next, ...carries.map(({ after }) => after)];
  const zeros = carries.map(({ before }) => broadcast(0, before.size));
  const { final, samples, statistics } = march({
    ...options,
    initial: { ...lowered(initial), ...zip(carryNames, zeros) },
    step: (now) => {
      const given = new Map(allInputs.map((node, i) => [node, now[allNames[i]]]));
      return zip(allNames, substitute(allOutputs, given));
    },
  });
  return {
    final: raised(mapValues(state, (_, name) => final[name].add(final[carryOf(name)] ?? 0))),
    samples: mapValues(samples, (values, name) =>
      name in datums
        ? values.add(gather(datums[name], new IndexTable(probes!.cells, initial[name].size)))
        : values,
    ),
    statistics,
  };
}
