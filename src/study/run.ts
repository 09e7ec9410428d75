import type { Case } from '../case/case.js';
import { type Terrain, readMesh } from '../case/mesh.js';
import { valueAt } from '../case/paths.js';
import type { Surroundings } from '../case/samples.js';
import { readTiming } from '../case/timing.js';
import { type Zones, readZones } from '../case/zones.js';
import { renumberingOf } from '../mesh/renumbering.js';
import { Physical } from '../models/declare.js';
import { type State, mapValues } from '../tensor/state.js';
import { Binder } from './bind.js';
import type { CaseControl } from './controls.js';
import type { Setup } from './marches.js';
import { type Observation, readObservations } from './requests.js';

/** One set-up of the model, and what was measured in it. */
export interface Run extends Surroundings, Omit<Setup, 'engine'> {
  terrain: Terrain;
  zones: Zones;
  controls: CaseControl[];
  /** For sensitivity maps: a change of zero in every cell of a field, by the field's path. */
  mapInputs: State;
  observations: Observation[];
}

export async function readRun(
  source: Case,
  warn: Surroundings['warn'],
  { maps = false, shared }: { maps?: boolean; shared?: CaseControl[] },
): Promise<Run> {
  const terrain = await readMesh(source);
  const { mesh } = terrain;
  const surroundings = { source, mesh, timing: readTiming(source), warn };
  const zones = await readZones(source, terrain);
  const renumbering = renumberingOf(mesh);

  const binder = new Binder(surroundings, zones, renumbering.toSolver, maps, shared);
  const physics = mapValues(source.model.shape, (_, key) => source.settings[key]);
  if (
    terrain.bed &&
    physics.bed instanceof Physical &&
    valueAt(source.data, ['bed']) === undefined
  ) {
    physics.bed = new Physical('field', physics.bed.declaration, terrain.bed);
  }
  const settings = await binder.bind(physics);
  const system = await source.model.build(settings, {
    mesh: renumbering.solverMesh,
    error: (path, reason) => source.error(path, reason),
    warn,
    atStart: (values) => binder.atStart(values),
  });
  const sampled = { ...surroundings, mesh: { ...mesh, locate: system.locate ?? mesh.locate } };
  return {
    ...sampled,
    terrain,
    zones,
    renumbering,
    system,
    isForced: binder.isForced,
    controls: binder.controls,
    mapInputs: binder.mapInputs,
    observations: await readObservations(sampled, system),
  };
}
