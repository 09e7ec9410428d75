import { type Drawing, bytesOf, escapeXml } from './snapshots.js';

/** VTK's cell types by number of corners. */
const CELL_TYPES: Record<number, number> = { 2: 3, 3: 5, 4: 9 };
const POLYGON = 7;
/** A multiple of three, so that the pieces join up in base64. No one string could hold a large array. */
const PIECE_BYTES = 3 << 22;

type Values = Float64Array | Int32Array | Uint8Array;

function dataArray(name: string, values: Values, components = 1): Buffer[] {
  const type = { 8: 'Float64', 4: 'Int32', 1: 'UInt8' }[values.BYTES_PER_ELEMENT];
  const shape = components > 1 ? ` NumberOfComponents="${components}"` : '';
  const bytes = Buffer.concat([
    bytesOf(BigUint64Array.of(BigInt(values.byteLength))),
    bytesOf(values),
  ]);
  const pieces = [
    `<DataArray type="${type}" Name="${escapeXml(name)}"${shape} NumberOfTuples="${values.length / components}" format="binary">`,
  ];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    pieces.push(bytes.toString('base64', at, at + PIECE_BYTES));
  return [...pieces, '</DataArray>\n'].map((piece) => Buffer.from(piece));
}

function vectors(x: Float64Array, y?: Float64Array): Float64Array {
  const triples = new Float64Array(3 * x.length);
  x.forEach((value, i) => {
    triples[3 * i] = value;
    triples[3 * i + 1] = y?.[i] ?? 0;
  });
  return triples;
}

function element(name: string, attributes: string, ...children: Buffer[][]): Buffer[] {
  const head = attributes ? `${name} ${attributes}` : name;
  return [Buffer.from(`<${head}>\n`), ...children.flat(), Buffer.from(`</${name}>\n`)];
}

/** Makes VTK unstructured grids of one mesh. u and v also appear as one vector. */
export function vtuFormatter({
  x,
  y,
  cells,
}: Drawing): (frame: Record<string, Float64Array>, time: number) => Uint8Array {
  let end = 0;
  const points = element('Points', '', dataArray('points', vectors(x, y), 3));
  const topology = element(
    'Cells',
    '',
    dataArray('connectivity', Int32Array.from(cells.flat())),
    dataArray(
      'offsets',
      Int32Array.from(cells, ({ length }) => (end += length)),
    ),
    dataArray(
      'types',
      Uint8Array.from(cells, ({ length }) => CELL_TYPES[length] ?? POLYGON),
    ),
  );
  return (frame, time) => {
    const arrays = Object.entries(frame).map(([name, values]) => dataArray(name, values));
    const vector = 'velocity' in frame ? 'velocity vector' : 'velocity';
    if (frame.u) arrays.push(dataArray(vector, vectors(frame.u, frame.v), 3));
    const data = element('CellData', frame.u ? `Vectors="${vector}"` : '', ...arrays);
    const grid = element(
      'UnstructuredGrid',
      '',
      element('FieldData', '', dataArray('TimeValue', Float64Array.of(time))),
      element(
        'Piece',
        `NumberOfPoints="${x.length}" NumberOfCells="${cells.length}"`,
        points,
        topology,
        data,
      ),
    );
    const kind =
      'type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64"';
    return Buffer.concat([
      Buffer.from('<?xml version="1.0"?>\n'),
      ...element('VTKFile', kind, grid),
    ]);
  };
}

/** ParaView's list of the files of a series. */
export function formatPvd(files: string[], times: number[]): string {
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">',
    '<Collection>',
    ...files.map(
      (file, i) => `<DataSet timestep="${times[i]}" part="0" file="${escapeXml(file)}"/>`,
    ),
    '</Collection>',
    '</VTKFile>\n',
  ].join('\n');
}
