/* What Node offers and a browser lacks. Nothing here is an import, so bundlers pass over it. */

export const node: Pick<NodeJS.Process, 'getBuiltinModule' | 'platform'> | undefined =
  typeof process !== 'undefined' && typeof process.getBuiltinModule === 'function'
    ? process
    : undefined;

/** The part of koffi that is used. It is optional, so the build cannot rely on its own types. */
interface Koffi {
  load(path: string | null): { func<Signature>(declaration: string): Signature };
  address(memory: Float64Array): bigint;
}

let loaded: Koffi | undefined;

/** Throws if the package is absent. */
export function koffi(): Koffi {
  const { createRequire } = node!.getBuiltinModule('node:module');
  return (loaded ??= createRequire(import.meta.url)('koffi') as Koffi);
}
