// Small writers of mesh and raster formats, made from their specifications, for testing the readers.
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';

const SETTERS = {
  i16: 'Int16',
  u16: 'Uint16',
  i32: 'Int32',
  u32: 'Uint32',
  u64: 'BigUint64',
  f32: 'Float32',
  f64: 'Float64',
};

export function pack(type, values, little = true) {
  const size = Number(type.slice(1)) / 8;
  const view = new DataView(new ArrayBuffer(size * values.length));
  values.forEach((value, i) =>
    view[`set${SETTERS[type]}`](i * size, type === 'u64' ? BigInt(value) : value, little),
  );
  return Buffer.from(view.buffer);
}

const join = (parts) => Buffer.concat(parts.flat(Infinity).map((part) => Buffer.from(part)));
const range = (count) => Array.from({ length: count }, (_, i) => i);

/** A strip of unit squares, some cut in two. Boundary 1 is its west side, and 2 its east. */
export function strip(columns, rows, isCut = () => true, z = (x, y) => x / 4 + y / 2) {
  const node = (column, row) => row * (columns + 1) + column;
  const nodes = range(rows + 1).flatMap((y) => range(columns + 1).map((x) => [x, y, z(x, y)]));
  const cells = range(rows * columns).flatMap((square) => {
    const [i, j] = [square % columns, Math.floor(square / columns)];
    const [a, b, c, d] = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
    return isCut(square)
      ? [
          [a, b, c],
          [a, c, d],
        ]
      : [[a, b, c, d]];
  });
  const strings = [0, columns].map((column) => range(rows + 1).map((row) => node(column, row)));
  const materials = cells.map((_, cell) => 1 + (cell % 3));
  return { columns, rows, nodes, cells, strings, materials, id: (index) => index + 1 };
}

/** Strips with moved nodes, cells in either sense, and gaps in their numbering. */
export const meshes = fc
  .record({
    columns: fc.integer({ min: 2, max: 4 }),
    rows: fc.integer({ min: 1, max: 3 }),
    cuts: fc.array(fc.boolean(), { minLength: 12, maxLength: 12 }),
    noise: fc.array(fc.integer({ min: -12, max: 12 }), { minLength: 60, maxLength: 60 }),
    stride: fc.integer({ min: 1, max: 7 }),
  })
  .map(({ columns, rows, cuts, noise, stride }) => {
    const mesh = strip(columns, rows, (square) => cuts[square]);
    return {
      ...mesh,
      nodes: mesh.nodes.map((point, i) =>
        point.map((value, axis) => value + noise[3 * i + axis] / 64),
      ),
      cells: mesh.cells.map((corners, cell) => (noise[cell] % 2 ? corners.toReversed() : corners)),
      id: (index) => 1 + stride * index,
    };
  });

export function writeSms({ nodes, cells, strings, materials, id }) {
  return [
    'MESH2D',
    ...cells.map((corners, cell) =>
      [corners.length > 3 ? 'E4Q' : 'E3T', id(cell), ...corners.map(id), materials[cell]].join(' '),
    ),
    ...nodes.map(
      (point, i) => `ND ${id(i)} ${point.map((value) => value.toExponential()).join(' ')}`,
    ),
    ...strings.map(
      (string) => `NS ${string.slice(0, -1).map(id).join(' ')}\nNS -${id(string.at(-1))}`,
    ),
    '',
  ].join('\n');
}

export function writeSrh({ nodes, cells, strings, materials, id }, unit = 'METER') {
  const members = (material) => range(cells.length).filter((cell) => materials[cell] === material);
  return {
    'mesh.srhgeom': [
      `SRHGEOM 30\nName "a mesh"\n\nGridUnit "${unit}"`,
      ...cells.map((corners, cell) => `Elem ${id(cell)} ${corners.map(id).join(' ')}`),
      ...nodes.map((point, i) => `Node ${id(i)} ${point.join(' ')}`),
      ...strings.map((string, i) => `NodeString ${i + 1} ${string.map(id).join('\n ')}`),
      '',
    ].join('\n'),
    'mesh.srhmat': [
      'SRHMAT 30',
      ...[1, 2, 3].map(
        (material) => `Material ${material} ${members(material).map(id).join('\n ')}`,
      ),
      '',
    ].join('\n'),
  };
}

export function writeGmsh(mesh, { version = 2.2, binary = false, little = true, names = [] } = {}) {
  const { nodes, cells, strings, materials, id } = mesh;
  const as =
    (type) =>
    (...values) =>
      binary ? pack(type, values, little) : `${values.join(' ')} `;
  const [int, size, real] = ['i32', 'u64', 'f64'].map(as);
  const end = binary ? '' : '\n';
  const section = (name, ...parts) => [`$${name}\n`, parts, `\n$End${name}\n`];
  const elements = [
    ...strings.flatMap((string, i) =>
      string.slice(1).map((to, k) => ({ type: 1, tag: i + 1, corners: [string[k], to] })),
    ),
    ...cells.map((corners, cell) => ({ type: corners.length - 1, tag: materials[cell], corners })),
  ];
  const head = [
    section('MeshFormat', `${version} ${+binary} 8`, binary ? ['\n', int(1)] : []),
    names.length ? section('PhysicalNames', [names.length, ...names].join('\n')) : [],
  ];
  if (version < 4) {
    const element = ({ type, tag, corners }, i) => [
      binary ? int(type, 1, 2, i + 1) : int(i + 1, type, 2),
      int(tag, 9, ...corners.map(id)),
      end,
    ];
    return join([
      head,
      section(
        'Nodes',
        `${nodes.length}\n`,
        nodes.map((point, i) => [int(id(i)), real(...point), end]),
      ),
      section('Elements', `${elements.length}\n`, elements.map(element)),
    ]);
  }
  const entity = (tag) => [int(10 * tag), real(0, 0, 0, 9, 9, 9), size(1), int(tag), size(0), end];
  const block = ({ type, tag, corners }, i) => [
    int(Math.min(type, 2), 10 * tag, type),
    size(1, i + 1, ...corners.map(id)),
    end,
  ];
  const ids = range(nodes.length).map(id);
  return join([
    head,
    section('Entities', size(0, 2, 3, 0), [1, 2, 1, 2, 3].map(entity)),
    section(
      'Nodes',
      size(1, ids.length, 1, ids.at(-1)),
      int(2, 10, 0),
      size(ids.length, ...ids),
      real(...nodes.flat()),
    ),
    section(
      'Elements',
      size(elements.length, elements.length, 1, elements.length),
      elements.map(block),
    ),
  ]);
}

/** `frames` holds, for each time, the values of each variable at the nodes. */
export function writeSelafin(
  { nodes, cells },
  { little = false, real = 'f32', origin = [0, 0], date = false, frames } = {},
) {
  frames ??= [{ FOND: nodes.map(([, , z]) => z) }];
  const record = (bytes) => [
    pack('i32', [bytes.length], little),
    bytes,
    pack('i32', [bytes.length], little),
  ];
  const [integers, reals] = ['i32', real].map(
    (type) => (values) => record(pack(type, values, little)),
  );
  const names = Object.keys(frames[0]);
  return join([
    record(Buffer.from('a title'.padEnd(72) + (real === 'f32' ? 'SERAFIN ' : 'SERAFIND'))),
    integers([names.length, 0]),
    names.map((name) => record(Buffer.from(`${name.padEnd(16)}M`.padEnd(32)))),
    integers([1, 0, ...origin, 0, 0, 0, 0, 0, +date]),
    date ? integers([2020, 1, 2, 3, 4, 5]) : [],
    integers([cells.length, nodes.length, cells[0].length, 1]),
    integers(cells.flat().map((node) => node + 1)),
    integers(nodes.map(() => 0)),
    [0, 1].map((axis) => reals(nodes.map((point) => point[axis]))),
    frames.map((frame, time) => [reals([time]), Object.values(frame).map(reals)]),
  ]);
}

/** For a strip. `codesAt` gives the three codes of a node on the edge, from its column and row. */
export function writeCli({ columns, rows, nodes }, codesAt) {
  return range(nodes.length)
    .map((node) => [node, node % (columns + 1), Math.floor(node / (columns + 1))])
    .filter(([, column, row]) => column % columns === 0 || row % rows === 0)
    .map(
      ([node, column, row], i) =>
        `${codesAt(column, row) ?? '2 2 2'} 0. 0. 0. 0. 2 0. 0. 0. ${node + 1} ${i + 1}\n`,
    )
    .join('');
}

/** `lines` are the rows from the top down. */
export function writeEsri(lines, { x = 0, y = 0, size = 1, centred = false } = {}) {
  const [place, shift] = centred ? ['center', size / 2] : ['corner', 0];
  return [
    `ncols ${lines[0].length}\nnrows ${lines.length}`,
    `xll${place} ${x + shift}\nyll${place} ${y + shift}\ncellsize ${size}\nNODATA_value -9999`,
    ...lines.map((line) => line.join(' ')),
    '',
  ].join('\n');
}

/** The values of a raster of `columns` by `rows` pixels, from a function of their centres. */
export function linesOf(columns, rows, value, size = 1) {
  return range(rows).map((row) =>
    range(columns).map((column) => value((column + 0.5) * size, (rows - row - 0.5) * size)),
  );
}

function compressLzw(bytes) {
  const table = new Map();
  let [bits, word] = ['', [bytes[0]]];
  const emit = (code) =>
    (bits += code.toString(2).padStart(Math.floor(Math.log2(258 + table.size)) + 1, '0'));
  const codeOf = (known) => (known.length > 1 ? table.get(known.join()) : known[0]);
  emit(256);
  for (const byte of [...bytes.subarray(1), 'end']) {
    if (!table.has([...word, byte].join())) {
      emit(codeOf(word));
      table.set([...word, byte].join(), 258 + table.size);
      word = [];
    }
    word.push(byte);
  }
  emit(257);
  return Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
}

const TIFF_TYPES = { text: 2, u16: 3, u32: 4, f64: 12 };
const COMPRESSIONS = {
  none: [1, (bytes) => bytes],
  lzw: [5, compressLzw],
  deflate: [8, deflateSync],
};

/** `tags` adds or replaces fields, each as [type, values]; `keys` are GeoKeys with short values. */
export function writeTiff(lines, options = {}) {
  const {
    little = true,
    big = false,
    tiled = false,
    type = 'f32',
    compression = 'none',
    differences = false,
  } = options;
  const { x = 0, y = 0, size = 1, keys = { 1024: 1, 3072: 25832 }, tags = {} } = options;
  const [columns, rows] = [lines[0].length, lines.length];
  const [width, height] = tiled ? [16, 16] : [columns, 2];
  const blocks = range(Math.ceil(rows / height)).flatMap((down) =>
    range(Math.ceil(columns / width)).map((across) => {
      const samples = range(tiled ? height : Math.min(height, rows - down * height)).flatMap((j) =>
        range(width)
          .map((i) => lines[down * height + j]?.[across * width + i] ?? 0)
          .map((value, i, line) => (differences ? value - (line[i - 1] ?? 0) : value)),
      );
      return COMPRESSIONS[compression][1](pack(type, samples, little));
    }),
  );
  const [word, count, wordBytes] = big ? ['u64', 'u64', 8] : ['u32', 'u16', 4];
  const body = [];
  const store = (bytes) => 2 * wordBytes + join(body.slice(0, body.push(bytes) - 1)).length;
  const [offsets, lengths] = [blocks.map(store), blocks.map(({ length }) => length)].map(
    (values) => ['u32', values],
  );
  const short = (value) => ['u16', [value]];
  const fields = {
    256: short(columns),
    257: short(rows),
    258: short(Number(type.slice(1))),
    259: short(COMPRESSIONS[compression][0]),
    317: short(differences ? 2 : 1),
    339: short({ u: 1, i: 2, f: 3 }[type[0]]),
    ...(tiled
      ? { 322: short(width), 323: short(height), 324: offsets, 325: lengths }
      : { 273: offsets, 278: short(height), 279: lengths }),
    33550: ['f64', [size, size, 0]],
    33922: ['f64', [0, 0, 0, x, y + rows * size, 0]],
    34735: [
      'u16',
      [
        1,
        1,
        0,
        Object.keys(keys).length,
        ...Object.entries(keys).flatMap(([id, value]) => [+id, 0, 1, value]),
      ],
    ],
    ...tags,
  };
  const entries = Object.entries(fields)
    .filter(([, field]) => field)
    .map(([tag, [kind, values]]) => {
      const bytes = kind === 'text' ? Buffer.from(`${values}\0`) : pack(kind, values, little);
      return [
        pack('u16', [+tag, TIFF_TYPES[kind]], little),
        pack(word, [kind === 'text' ? bytes.length : values.length], little),
        bytes.length > wordBytes
          ? pack(word, [store(bytes)], little)
          : Buffer.concat([bytes], wordBytes),
      ];
    });
  const directory = store(join([pack(count, [entries.length], little), entries, pack(word, [0])]));
  return join([
    little ? 'II' : 'MM',
    pack('u16', big ? [43, 8, 0] : [42], little),
    pack(word, [directory], little),
    body,
  ]);
}

/** Cuts a file short, or overwrites a few of its bytes. */
export const damages = fc
  .tuple(
    fc.boolean(),
    fc.array(
      fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 10, 32, 45, 57, 127, 255))),
      { minLength: 1, maxLength: 4 },
    ),
  )
  .map(([isCut, changes]) => (content) => {
    const bytes = Buffer.from(content);
    if (isCut) return bytes.subarray(0, changes[0][0] % bytes.length);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    return bytes;
  });
