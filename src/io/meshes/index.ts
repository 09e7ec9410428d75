import { InputError } from '../../errors.js';
import { filesBeside, twinOf } from '../beside.js';
import { readBytes, readText } from '../files.js';
import { parseGmsh } from './gmsh.js';
import type { MeshFile } from './mesh-file.js';
import { parseSelafin } from './selafin.js';
import { parseSms } from './sms.js';
import { readSrh } from './srh.js';
import { parseLiquidBoundaries } from './telemac-boundaries.js';

export type MeshFormat = 'gmsh' | 'sms' | 'srh' | 'selafin';

export async function readMeshFile(file: string, format: MeshFormat): Promise<MeshFile> {
  if (format === 'srh') return readSrh(file);
  if (format === 'sms') return parseSms(await readText(file), file);
  const bytes = await readBytes(file);
  if (format === 'selafin') return parseSelafin(bytes, file);
  const isBinary = /\$MeshFormat\s+\S+\s+1\s/.test(
    new TextDecoder().decode(bytes.subarray(0, 4096)),
  );
  return parseGmsh(isBinary ? bytes : new TextEncoder().encode(await readText(file)), file);
}

/** From the .cli file given; else the one named like the geometry, or the only one beside it. */
export async function readLiquidBoundaries(
  mesh: MeshFile,
  geometry: string,
  given?: string,
): Promise<MeshFile['boundaries']> {
  const named = given ?? (await twinOf(geometry, '.cli'));
  const [file, ...others] = named ? [named] : await filesBeside(geometry, '.cli');
  if (others.length > 0) {
    const reason = `the boundaries could be in ${[file, ...others].join(' or ')}; name one with mesh.cli`;
    throw new InputError(reason, { file: geometry });
  }
  return file ? parseLiquidBoundaries(await readText(file), file, mesh, geometry) : new Map();
}
