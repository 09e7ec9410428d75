import { join } from 'node:path';
import { expect } from 'vitest';
import { Case } from '../src/case/case.js';
import { readField } from '../src/case/fields.js';
import { readMesh } from '../src/case/mesh.js';
import { readZones } from '../src/case/zones.js';
import { InputError } from '../src/errors.js';
import { folderWith } from './helpers.js';

/** Settings for fast-check. THALWEG_FUZZ multiplies the number of runs. */
export const runs = (count) => ({
  seed: 1,
  numRuns: count * Number(process.env.THALWEG_FUZZ ?? 1),
});

/** The terrain and zones of a case beside these files, and a reader of fields on its mesh. */
export async function load(settings, files = {}) {
  const data = folderWith(files);
  const source = new Case({ initial: { depth: 1 }, time: { end: 1 }, ...settings }, { data });
  const terrain = await readMesh(source);
  const zones = await readZones(source, terrain);
  const field = async (written, unit = 'm') => [
    ...(await readField(source, ['bed'], written, unit, terrain.mesh, zones)),
  ];
  return { ...terrain, zones, field, path: (name) => join(data, name) };
}

/** The terrain of the first of these files. */
export const open = (files, mesh = {}) =>
  load({ mesh: { file: Object.keys(files)[0], ...mesh } }, files);

export const faceCounts = (mesh) =>
  Object.fromEntries(
    mesh.boundaryNames.map((name) => [
      name,
      mesh.boundaryFaces.filter((face) => face.name === name).length,
    ]),
  );

export const zoneNames = ({ names, ofCell }) => Array.from(ofCell, (zone) => names[zone]);

export const closeTo = (values, digits = 9) =>
  Array.from(values, (value) => expect.closeTo(value, digits));

/** A damaged file may still be a valid one. If it is not, the error must be one for users. */
export async function readOrRefuse(reading) {
  try {
    const { mesh, bed = [] } = await reading;
    expect(mesh.cellCount).toBeGreaterThan(0);
    expect([...mesh.x, ...mesh.y, ...bed].some(Number.isNaN)).toBe(false);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}
