import { basename, dirname, join } from 'node:path';
import { InputError } from '../../errors.js';
import { quoted } from '../cells.js';
import { filesBeside, twinOf } from '../beside.js';
import { readText } from '../files.js';
import { FOOT } from '../projection.js';
import { type Card, cardsOf } from '../words.js';
import { MeshBuilder, type MeshFile } from './mesh-file.js';

interface Text {
  text: string;
  file: string;
}

/** An SRH-2D geometry with the materials beside it, or the model file that names both. */
export async function readSrh(file: string): Promise<MeshFile> {
  const load = async (name: string): Promise<Text> => ({ text: await readText(name), file: name });
  const [geometry, materials] = /\.srhhydro$/i.test(file)
    ? await namedFiles(await load(file))
    : [file, await twinOf(file, '.srhmat')];
  return parseSrh(await load(geometry), materials ? await load(materials) : undefined);
}

async function namedFiles(model: Text): Promise<[string, string | undefined]> {
  const cards = [...entriesOf(model, 'SRHHYDRO')];
  const find = async (keyword: string, extension: string): Promise<string | undefined> => {
    const card = cards.find((candidate) => candidate.keyword === keyword);
    if (!card) return undefined;
    // The path may be that of the machine on which the model was made.
    const written = card.text(1).replaceAll('\\', '/');
    for (const path of [written, basename(written)].map((name) =>
      join(dirname(model.file), name),
    )) {
      const others = await filesBeside(path, extension);
      const found = others.find((other) => other.toLowerCase() === path.toLowerCase());
      if (found) return others.includes(path) ? path : found;
    }
    throw card.error(`cannot find ${quoted(written)} beside this file`);
  };
  const geometry = await find('GRID', '.srhgeom');
  if (!geometry) throw new InputError('no Grid line names the geometry', { file: model.file });
  return [geometry, await find('HYDROMAT', '.srhmat')];
}

/** The cards after the header. A list goes on over the lines that start with a number. */
function* entriesOf({ text, file }: Text, header: string): Generator<Card & { rest: Card[] }> {
  const cards = cardsOf(text, file);
  if (cards.next().value?.keyword !== header)
    throw new InputError(`the file must start with ${header}`, { file, line: 1 });
  let entry: (Card & { rest: Card[] }) | undefined;
  for (const card of cards) {
    if (entry && /^\d/.test(card.keyword)) entry.rest.push(card);
    else {
      if (entry) yield entry;
      entry = Object.assign(card, { rest: [] });
    }
  }
  if (entry) yield entry;
}

function listOf(entry: Card & { rest: Card[] }): number[] {
  return [
    entry.integers(2, Math.max(entry.words.length, 2)),
    ...entry.rest.map((card) => card.integers(0)),
  ].flat();
}

function parseSrh(geometry: Text, materials?: Text): MeshFile {
  const builder = new MeshBuilder(geometry.file);
  const cellOf = new Map<number, number>();
  let metresPerUnit: number | undefined;
  for (const card of entriesOf(geometry, 'SRHGEOM')) {
    const { keyword, location } = card;
    if (keyword === 'ELEM') {
      const [id, corners] = [card.integer(1), listOf(card).filter((node) => node !== 0)];
      if (corners.length < 3 || corners.length > 8)
        throw card.error(`an element needs from 3 to 8 corners, not ${corners.length}`);
      if (cellOf.has(id)) throw card.error(`element ${id} is given twice`);
      cellOf.set(id, builder.addCell(corners, location));
    } else if (keyword === 'NODE') {
      builder.addNode(
        card.integer(1),
        [2, 3, 4].map((at) => card.number(at)),
        location,
      );
    } else if (keyword === 'NODESTRING') {
      builder.addString(String(card.integer(1)), listOf(card), location);
    } else if (keyword === 'GRIDUNIT') {
      const unit = card.words.slice(1).join(' ').replaceAll('"', '');
      if (/f(oo|ee)?t|^(en|english)$/i.test(unit)) metresPerUnit = FOOT;
      else if (/^(m|si|met(er|re)s?)$/i.test(unit)) metresPerUnit = 1;
      else throw card.error(`the unit must be METER or FOOT, not ${quoted(unit)}`);
    } else if (/^(ELEM|NODE|NODESTRING|GRIDUNIT)[^A-Z_]/.test(keyword)) {
      throw card.error(`cannot read ${quoted(card.words[0])}; words must be separated by blanks`);
    }
  }
  if (materials) addMaterials(builder, materials, cellOf);
  return { ...builder.finish(), metresPerUnit };
}

function addMaterials(builder: MeshBuilder, materials: Text, cellOf: Map<number, number>): void {
  const entries = [...entriesOf(materials, 'SRHMAT')];
  const withKeyword = (wanted: string): typeof entries =>
    entries.filter(({ keyword }) => keyword === wanted);
  const names = new Map(withKeyword('MATNAME').map((card) => [card.integer(1), card.text(2)]));
  for (const card of withKeyword('MATERIAL')) {
    const name = names.get(card.integer(1)) || String(card.integer(1));
    for (const id of listOf(card)) {
      const cell = cellOf.get(id);
      if (cell === undefined) throw card.error(`the geometry has no element ${id}`);
      builder.addMaterial(name, cell);
    }
  }
}
