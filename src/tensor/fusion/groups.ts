import { isElementwise } from '../elementwise.js';
import type { Tensor } from '../tensor.js';
import { type Pass, isReduction, needsWhole, readsOf, standsAlone } from './schedule.js';

/** Loops from this size on are cut into tiles. */
export const SMALLEST_TILED = 2048;

export function isTiled({ size, roots }: Pass): boolean {
  return size >= SMALLEST_TILED && !standsAlone([...roots][0]);
}

/** An array that a pass reads, and how far from its own element; undefined if anywhere. */
export interface Access {
  node: Tensor;
  shift?: number;
}

const isPointwise = (node: Tensor): boolean => isElementwise(node.op) || isReduction(node);

export function accessesOf(pass: Pass): Access[] {
  return [...pass.computed].flatMap((user) =>
    user.args.flatMap((node, i): Access[] => {
      // A scatter is a pass of its own, but its readers take it element by element like any array.
      const isStreamed = node.op === 'scatter' && node.size === pass.size && isPointwise(user);
      if (isStreamed) return [{ node, shift: 0 }];
      if (!needsWhole(user, i)) return pass.computed.has(node) ? [] : [{ node, shift: 0 }];
      return [{ node, shift: user.op === 'shift' ? user.definition.offset : undefined }];
    }),
  );
}

/**
 * Orders passes in groups. The loops of a group have one size and read each other only at fixed
 * distances, so they can sweep the arrays together, a tile at a time. Gathers and reductions force
 * breaks between groups, which are put where the fewest arrays have to cross.
 */
export function groupPasses(passes: Pass[]): Pass[][] {
  if (!passes.some(isTiled)) return passes.map((pass) => [pass]);
  const producers = new Map(passes.flatMap((pass) => [...pass.roots].map((node) => [node, pass])));
  const readers = new Map<Tensor, Pass[]>();
  /** The passes that each one needs at all, and those that must have ended before it starts. */
  const needs = new Map<Pass, Set<Pass>>();
  const awaits = new Map<Pass, Set<Pass>>();
  for (const pass of passes) {
    const [needed, awaited] = [new Set<Pass>(), new Set<Pass>()];
    for (const { node, shift } of accessesOf(pass)) {
      const source = producers.get(node);
      if (!source || source === pass) continue;
      readers.set(node, [...(readers.get(node) ?? []), pass]);
      const all = [source, ...needs.get(source)!];
      const canFollow = shift !== undefined && isTiled(source) && !isReduction(node);
      all.forEach((each) => needed.add(each));
      for (const each of canFollow ? awaits.get(source)! : all) awaited.add(each);
    }
    needs.set(pass, needed);
    awaits.set(pass, awaited);
  }

  // A shorter loop that none of the longest needs goes last, where it cannot come between them.
  const tiled = passes.filter(isTiled);
  const longest = Math.max(...tiled.map(({ size }) => size));
  const canWait = (pass: Pass): boolean =>
    tiled.every(
      (other) => other.size < longest || (other !== pass && !needs.get(other)!.has(pass)),
    );
  const large = [...tiled.filter((pass) => !canWait(pass)), ...tiled.filter(canWait)];
  const crossing = (group: Pass[]): number =>
    group
      .flatMap(({ roots }) => [...roots])
      .filter((node) => node.size > 1 && readers.get(node)?.some((pass) => !group.includes(pass)))
      .length;
  const best = [{ cost: 0, groups: [] as Pass[][] }];
  for (let end = 1; end <= large.length; end++) {
    for (let start = end - 1; start >= 0; start--) {
      const group = large.slice(start, end);
      const [first] = group;
      if (group.some((pass) => pass.size !== first.size || awaits.get(pass)!.has(first))) break;
      const cost = best[start].cost + crossing(group) + 1;
      if (cost >= (best[end]?.cost ?? Infinity)) continue;
      best[end] = { cost, groups: [...best[start].groups, group] };
    }
  }

  const waiting = new Set(passes.filter((pass) => !isTiled(pass)));
  const ordered = best[large.length].groups.flatMap((group) => {
    const before = [...waiting].filter((small) =>
      group.some((pass) => needs.get(pass)!.has(small)),
    );
    before.forEach((small) => waiting.delete(small));
    return [...before.map((small) => [small]), group];
  });
  return [...ordered, ...[...waiting].map((small) => [small])];
}

/** Moves a sparse scatter into the one group that reads it, so that its zeros are never stored. */
export function absorbScatters(groups: Pass[][]): Pass[][] {
  if (!groups.flat().some(isTiled)) return groups;
  const accesses = groups.map((group) => group.flatMap(accessesOf));
  const result = groups.map((group) => [...group]);
  groups.forEach(([pass], index) => {
    const [scatter] = pass.roots;
    if (scatter.op !== 'scatter' || scatter.size < SMALLEST_TILED) return;
    const reads = accesses.map((all) => all.filter(({ node }) => node === scatter));
    const reader = reads.findIndex(({ length }) => length > 0);
    const isLocal = reads.every((own, i) =>
      own.every(({ shift }) => i === reader && shift !== undefined),
    );
    const entries = scatter.args.reduce((total, { size }) => total + size, 0);
    if (isLocal && 4 * entries <= scatter.size) result[reader].unshift(result[index].pop()!);
  });
  return result.filter(({ length }) => length > 0);
}

/** For each group, the arrays that it both writes and uses up, which need not exist in full. */
export function localArrays(groups: Pass[][]): Tensor[][] {
  if (!groups.flat().some(isTiled)) return groups.map(() => []);
  const written = groups.map((group) => new Set(group.flatMap(({ roots }) => [...roots])));
  const crossing = new Set(
    groups.flatMap((group, i) => group.flatMap(readsOf).filter((node) => !written[i].has(node))),
  );
  return groups.map((group, i) =>
    group.some(isTiled)
      ? [...written[i]].filter((node) => !isReduction(node) && !crossing.has(node))
      : [],
  );
}
