/* On a large mesh, memory is slower than a little arithmetic. These rewrites keep every bit. */
import { isElementwise } from '../elementwise.js';
import { rebuild, topologicalOrder, transform } from '../graph.js';
import { gather } from '../ops.js';
import type { Tensor } from '../tensor.js';
import { SMALLEST_TILED, accessesOf, isTiled } from './groups.js';
import { type Pass, SMALLEST_UNCACHED, costOf, readsOf, streamedArgs } from './schedule.js';

/** In additions: about what it costs to write an array to memory and read it back. */
const CHEAP = 24;

/** The ops that give a node from a program's inputs, element by element, if they are few. */
function cheapRecipe(node: Tensor): Set<Tensor> | undefined {
  const recipe = new Set([node]);
  let cost = 0;
  for (const step of recipe) {
    if (!isElementwise(step.op) || (cost += costOf(step)) > CHEAP) return undefined;
    for (const arg of streamedArgs(step)) if (arg.args.length) recipe.add(arg);
  }
  return recipe;
}

/**
 * A few elements of a cheap array, such as the velocities at a boundary, are worked out from the
 * inputs. They then need not wait for the whole array, and that need not exist in full.
 */
export function gatherFromInputs(outputs: readonly Tensor[]): Tensor[] {
  return transform(outputs, ({ op, definition }, [source]) => {
    if (op !== 'gather' || source.size < SMALLEST_TILED || source.op === 'broadcast') return;
    const [table] = definition.tables!;
    const recipe =
      table.hasGaps || 4 * table.length > source.size ? undefined : cheapRecipe(source);
    if (!recipe) return;
    const picked = new Map<Tensor, Tensor>();
    for (const node of topologicalOrder([source], (node) => !recipe.has(node))) {
      if (node.size === 1) picked.set(node, node);
      else if (!recipe.has(node)) picked.set(node, gather(node, table));
      else
        picked.set(
          node,
          rebuild(
            node,
            node.args.map((arg) => picked.get(arg)!),
          ),
        );
    }
    const result = picked.get(source)!;
    return result.size === table.length ? result : undefined;
  });
}

/** Lets each group work out the cheap arrays that it would read from an earlier one. */
export function recomputeCheapArrays(
  groups: Pass[][],
  isOutput: (node: Tensor) => boolean,
): Pass[][] {
  if (groups.every(([{ size }]) => size < SMALLEST_UNCACHED)) return groups;
  const accesses = groups.map((group) => group.flatMap(accessesOf));
  const isGathered = new Set(
    accesses.flat().flatMap(({ node, shift }) => (shift === undefined ? [node] : [])),
  );
  const recomputed = new Set<Tensor>();
  const extended = groups.map((group, index) => {
    if (!isTiled(group[0]) || group[0].size < SMALLEST_UNCACHED) return group;
    const pass: Pass = { size: group[0].size, roots: new Set(), computed: new Set() };
    for (const { node } of accesses[index]) {
      if (isGathered.has(node) || isOutput(node) || group.some(({ roots }) => roots.has(node)))
        continue;
      const recipe = cheapRecipe(node);
      if (!recipe) continue;
      recomputed.add(node);
      pass.roots.add(node);
      recipe.forEach((step) => pass.computed.add(step));
    }
    return pass.roots.size ? [pass, ...group] : group;
  });
  return extended.map((group) => withoutUnread(group, recomputed)).filter(({ length }) => length);
}

function withoutUnread(group: Pass[], optional: Set<Tensor>): Pass[] {
  const read = new Set<Tensor>();
  const kept: Pass[] = [];
  for (const { size, roots: all, computed: before } of group.toReversed()) {
    const roots = new Set([...all].filter((node) => !optional.has(node) || read.has(node)));
    const computed = new Set(roots);
    for (const node of computed)
      for (const arg of streamedArgs(node)) if (before.has(arg)) computed.add(arg);
    if (roots.size === 0) continue;
    kept.unshift({ size, roots, computed });
    readsOf(kept[0]).forEach((node) => read.add(node));
  }
  return kept;
}
