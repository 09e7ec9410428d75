import { InputError } from '../../errors.js';
import { quoted } from '../cells.js';
import { type Card, cardsOf } from '../words.js';
import { MeshBuilder, type MeshFile } from './mesh-file.js';

/** Elements of second order list corners and midside nodes in turn. */
const ELEMENTS = new Map([
  ['E3T', { nodes: 3, corners: [0, 1, 2] }],
  ['E4Q', { nodes: 4, corners: [0, 1, 2, 3] }],
  ['E6T', { nodes: 6, corners: [0, 2, 4] }],
  ['E8Q', { nodes: 8, corners: [0, 2, 4, 6] }],
  ['E9Q', { nodes: 9, corners: [0, 2, 4, 6] }],
]);

/** The 2dm format of SMS, also as BASEMENT, TUFLOW and HYDRO_AS write it. */
export function parseSms(text: string, file: string): MeshFile {
  const builder = new MeshBuilder(file);
  const materialNames = new Map<string, string>();
  const materialOfCell: (string | undefined)[] = [];
  const elevations: number[] = [];
  let open: { ids: number[]; card: Card } | undefined;
  let lastElement: Card | undefined;
  let [stringCount, hasHeader, hasElevations, isLinear] = [0, false, false, true];

  for (const card of cardsOf(text, file)) {
    const { keyword, location, words } = card;
    const element = ELEMENTS.get(keyword);
    hasHeader ||= keyword === 'MESH2D';
    lastElement = element && card;
    if (element) {
      isLinear &&= element.nodes === element.corners.length;
      const ids = card.integers(2, 2 + element.nodes);
      builder.addCell(
        element.corners.map((corner) => ids[corner]),
        location,
      );
      const next = 2 + element.nodes;
      materialOfCell.push(next < words.length ? String(card.integer(next)) : undefined);
      // BASEMENT puts the cell's elevation where SMS may have a second, whole, material number.
      const isElevation = /[.e]/i.test(words[next + 1] ?? '');
      elevations.push(isElevation ? card.number(next + 1) : Number(words[next + 1]));
      hasElevations ||= isElevation;
    } else if (keyword === 'ND') {
      builder.addNode(
        card.integer(1),
        [2, 3, 4].map((at) => card.number(at)),
        location,
      );
    } else if (keyword === 'NS') {
      open ??= { ids: [], card };
      const last = words.findIndex((word) => word.startsWith('-'));
      for (const id of card.integers(1, last < 0 ? undefined : last + 1))
        open.ids.push(Math.abs(id));
      if (last < 0) continue;
      stringCount++;
      const name = words
        .slice(last + 1)
        .join(' ')
        .replaceAll('"', '');
      builder.addString(name || String(stringCount), open.ids, open.card.location);
      open = undefined;
    } else if (keyword === 'MAT' && words[2]?.startsWith('"')) {
      materialNames.set(words[1], card.text(2));
    } else if (/^(ND|NS|E\d[TQ])[^A-Z_]/.test(keyword)) {
      throw card.error(`cannot read ${quoted(words[0])}; words must be separated by blanks`);
    }
  }
  if (!hasHeader) throw new InputError('a 2dm file starts with MESH2D', { file, line: 1 });
  if (open) throw open.card.error('the node string never ends: its last node must be negative');
  materialOfCell.forEach(
    (id, cell) => id && builder.addMaterial(materialNames.get(id) || id, cell),
  );
  const mesh = builder.finish();
  // The format has no counts and no end mark. These are the signs of a cut among the elements.
  if (lastElement && !/[\r\n]\s*$/.test(text.slice(-200))) {
    const hasSpareNodes = isLinear && new Set(mesh.cells.flat()).size < mesh.x.length;
    if (hasSpareNodes || (materialOfCell[0] && !materialOfCell.at(-1)))
      throw lastElement.error('the file seems to be cut short; if it is whole, end its last line');
  }
  if (!hasElevations) return mesh;
  const lacking = elevations.findIndex(Number.isNaN);
  if (lacking < 0) return { ...mesh, bed: Float64Array.from(elevations) };
  throw new InputError(`element ${lacking + 1} has no elevation, though others have one`, { file });
}
