import type { ModelContext } from './model.js';

export function refuseUnknownBoundaries(given: object, { mesh, error }: ModelContext): void {
  const stray = Object.keys(given).find((name) => !mesh.boundaryNames.includes(name));
  if (stray === undefined) return;
  const known = mesh.boundaryNames.join(', ') || 'none';
  throw error(['boundaries', stray], `the mesh has no boundary "${stray}"; it has ${known}`);
}
