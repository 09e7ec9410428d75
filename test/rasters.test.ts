import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePrj } from '../src/io/projection.js';
import { DATA, hasData } from './helpers.js';
import { closeTo, load, open, readOrRefuse, runs } from './spatial-helpers.js';
import { damages, linesOf, strip, writeEsri, writeTiff } from './spatial-writers.js';

const MAP = { x: 2_500_000.25, y: 5_700_000.5, size: 0.5 };
const NO_DATA = { 42113: ['text', '-9999'] };
const plane = (x, y) => 3 + x / 4 - y / 8;
const planeOn = ({ x, y }) => closeTo(x.map((atX, cell) => plane(atX, y[cell])));

const grids = fc
  .tuple(fc.integer({ min: 2, max: 20 }), fc.integer({ min: 1, max: 18 }))
  .chain(([columns, rows]) => {
    const pixel = fc.oneof(
      { arbitrary: fc.integer({ min: -400, max: 9000 }), weight: 9 },
      fc.constant(-9999),
    );
    const line = fc.array(pixel, { minLength: columns, maxLength: columns });
    return fc
      .array(line, { minLength: rows, maxLength: rows })
      .filter((lines) => lines[0][0] !== -9999);
  });
const tiffs = fc
  .record({
    little: fc.boolean(),
    big: fc.boolean(),
    tiled: fc.boolean(),
    differences: fc.boolean(),
    type: fc.constantFrom('i16', 'i32', 'f32', 'f64'),
    compression: fc.constantFrom('none', 'lzw', 'deflate'),
  })
  .map((options) => ({ ...options, differences: options.differences && options.type[0] === 'i' }))
  .map((options) => (lines) => ({
    'dem.tif': writeTiff(lines, { ...MAP, ...options, tags: NO_DATA }),
  }));
const esris = fc
  .boolean()
  .map((centred) => (lines) => ({ 'dem.asc': writeEsri(lines, { ...MAP, centred }) }));

describe.each([
  ['ESRI ASCII, by corner or by centre', esris],
  ['GeoTIFF', tiffs],
])('%s', (_, writers) => {
  it('gives a cell for each pixel with data, as a mesh and as a field', () =>
    fc.assert(
      fc.asyncProperty(grids, writers, async (lines, write) => {
        const files = write(lines);
        const { mesh, bed, field } = await open(files);
        expect([...bed]).toEqual(
          lines
            .toReversed()
            .flat()
            .filter((value) => value !== -9999),
        );
        expect(mesh.grid).toMatchObject({
          x: MAP.x,
          y: MAP.y,
          dx: 0.5,
          dy: 0.5,
          rows: lines.length,
        });
        expect(await field({ file: Object.keys(files)[0] })).toEqual([...bed]);
      }),
      runs(40),
    ));

  it('meets damage with an error for users', () =>
    fc.assert(
      fc.asyncProperty(grids, writers, damages, async (lines, write, damage) => {
        const [[name, content]] = Object.entries(write(lines.slice(0, 3)));
        await readOrRefuse(open({ [name]: damage(content) }));
      }),
      runs(120),
    ));
});

describe('ESRI ASCII', () => {
  it('takes any case and order, dx and dy, wrapped rows, and any name', async () => {
    const text =
      '\ufeffNROWS 2\r\nNCols 3\r\nDX 2\r\nDY 4\r\nXLLCENTER 1\r\nYLLCORNER 0\r\n1 2\r\n-9999 4 NaN\r\n 6e0\r\n';
    const { mesh, bed } = await open({ 'dem.txt': text });
    expect([[...bed], [...mesh.x], [...mesh.y]]).toEqual([
      [4, 6, 1, 2],
      [1, 5, 1, 3],
      [2, 2, 6, 6],
    ]);
  });

  const good = writeEsri([
    [1, 2],
    [3, 4],
  ]);
  it.each([
    [good.replace('3 4', '3'), /asc:8: .* the file ends after 3/],
    [`${good}5\n`, /asc:9: .* there are more/],
    [good.replace('3 4', '3,5 4'), /asc:8: .*"3,5"; write decimal points/],
    [good.replace('ncols 2', 'ncols 2000000000'), /too short/],
    [good.replace('cellsize 1', 'cellsize 0'), /asc:5: cellsize must be above zero/],
    [good.replace('xllcorner 0\n', ''), /no xllcorner or xllcenter/],
  ])('refuses an inconsistent file (%#)', (text, message) =>
    expect(open({ 'dem.asc': text })).rejects.toThrow(message),
  );
});

describe('GeoTIFF', () => {
  const lines = [
    [100, 200],
    [300, -32768],
  ];
  const tiff = (options, others, mesh) =>
    open({ 'dem.tif': writeTiff(lines, options), ...others }, mesh);
  const unplaced = { 33550: undefined, 33922: undefined };
  const matrix = (shear, stepY) => ({
    ...unplaced,
    34264: ['f64', [1, shear, 0, 0, 0, stepY, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]],
  });

  it('moves a raster of points by half a pixel', async () => {
    expect((await tiff({ keys: { 1024: 1, 1025: 2 } })).mesh.extent).toEqual({
      x: [-0.5, 1.5],
      y: [0.5, 2.5],
    });
  });

  it('scales integers, but not their no-data', async () => {
    const item = (name, value) => `<Item name="${name}" sample="0">${value}</Item>`;
    const metadata = `<GDALMetadata>${item('SCALE', 0.01)}${item('OFFSET', 10)}</GDALMetadata>`;
    const { bed } = await tiff({
      type: 'i16',
      tags: { 42112: ['text', metadata], 42113: ['text', '-32768'] },
    });
    expect([...bed]).toEqual([13, 11, 12]);
  });

  it('finds no-data that is unstated, stated beside the file, or stated in the case', async () => {
    expect([...(await tiff({})).bed]).toEqual([300, 100, 200]);
    const notes = {
      'dem.tif.aux.xml': '<PAMDataset><NoDataValue>1.0E+02</NoDataValue></PAMDataset>',
    };
    expect([...(await tiff({}, notes, { missing: -32768 })).bed]).toEqual([300, 200]);
  });

  it('is placed by a matrix, even bottom-up, or by a world file', async () => {
    expect([...(await tiff({ tags: matrix(0, 1) })).bed]).toEqual([100, 200, 300]);
    const { mesh } = await tiff({ tags: unplaced }, { 'dem.tfw': '2\n0\n0\n-2\n11\n23\n' });
    expect(mesh.extent).toEqual({ x: [10, 14], y: [20, 24] });
  });

  it('reads a big-endian file of many strips', async () => {
    const tall = linesOf(2, 1200, plane);
    const { mesh, bed } = await open({ 'dem.tif': writeTiff(tall, { little: false }) });
    expect([...bed]).toEqual(planeOn(mesh));
  });

  it('asks for the unit of the levels on a map in feet', async () => {
    const keys = { 1024: 1, 3072: 2240, 3076: 9003 };
    await expect(tiff({ keys })).rejects.toThrow(/add unit: ft or unit: m/);
    const { mesh, bed } = await tiff({ keys }, {}, { unit: 'ft' });
    expect([mesh.grid.dx, bed[0]]).toEqual(closeTo([0.3048, 91.44]));
  });

  it.each([
    [{ keys: { 1024: 2, 2048: 4326 } }, /degrees of longitude/],
    [{ tags: matrix(0.2, -1) }, /rotated/],
    [{ tags: unplaced }, /does not say where it lies/],
    [{ tags: { 277: ['u16', [3]] } }, /3 bands/],
    [{ tags: { 257: ['u32', [4e9]] } }, /need 2000000000 blocks/],
    [{ tags: { 279: ['u32', [4e9]] } }, /cut short/],
  ])('refuses what it cannot use (%#)', (options, message) =>
    expect(tiff(options)).rejects.toThrow(message),
  );
});

describe('a .prj file', () => {
  const geographic =
    'GEOGCS["GCS",DATUM["D"],UNIT["Degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]';
  it.each([
    [
      `PROJCS["x",${geographic},UNIT["metre",1,AUTHORITY["EPSG","9001"]],AUTHORITY["EPSG","31466"]]`,
      31466,
      1,
    ],
    [`PROJCS["x",${geographic},UNIT["metre",1,AUTHORITY["EPSG","9001"]]]`, undefined, 1],
    [`PROJCS["ETRS_1989_UTM_Zone_32N",${geographic},UNIT["Meter",1.0]]`, 25832, 1],
    [
      `PROJCS["State",${geographic},UNIT["Foot_US",0.3048006096012192]],VERTCS["v",UNIT["Meter",1.0]]`,
      undefined,
      0.3048,
    ],
    ['Projection UTM\nZone 56\nDatum WGS84\nUnits METERS\nYshift 10000000', 32756, 1],
  ])('gives the code and the unit (%#)', (text, epsg, metresPerUnit) => {
    expect(parsePrj(text, 'a.prj')).toEqual({ epsg, metresPerUnit, prj: text });
  });

  it('is refused in degrees', () =>
    expect(() => parsePrj(geographic, 'a.prj')).toThrow(/a.prj: .*degrees/));
});

describe('a raster as the mesh', () => {
  it('is cropped and coarsened to means', async () => {
    const files = { 'dem.tif': writeTiff(linesOf(40, 30, plane), { tiled: true }) };
    const { mesh, bed } = await open(files, { x: [10, 23], y: [14, 99], coarsen: 4, offset: 0 });
    expect(mesh.extent).toEqual({ x: [10, 22], y: [14, 30] });
    expect([...bed]).toEqual(planeOn(mesh));
    await expect(open(files, { x: [50, 60] })).rejects.toThrow(
      /x from 0 to 40 against the mesh's 50 to 60/,
    );
  });

  it('keeps a block in which at least half the pixels have data', async () => {
    const lines = [
      [1, -9999, 7, -9999, 2, 2],
      [3, -9999, -9999, -9999, 2, 6],
    ];
    expect([...(await open({ 'dem.asc': writeEsri(lines) }, { coarsen: 2 })).bed]).toEqual([2, 3]);
  });
});

describe('a raster as a field', () => {
  const grid = (cells) => ({ x: [1, 7], y: [1, 5], cells });
  const { nodes, cells } = strip(6, 4, (square) => square % 2);
  const mixed = { nodes: nodes.map(([x, y]) => [x + 1, y + 1]), elements: cells };

  it.each([0.1, 0.7, 2])(
    'gives a plane exactly on any cells, from pixels of %s m',
    async (size) => {
      const files = {
        'dem.asc': writeEsri(linesOf(Math.ceil(8 / size), Math.ceil(6 / size), plane, size), {
          size,
        }),
      };
      for (const on of [grid([3, 2]), grid([17, 13]), mixed]) {
        const { mesh, field } = await load({ mesh: on }, files);
        expect(await field({ file: 'dem.asc' })).toEqual(planeOn(mesh));
      }
    },
  );

  it('averages what is finer than a cell, with a unit and an offset', async () => {
    const files = { 'dem.asc': writeEsri(linesOf(8, 6, (x) => (x % 3 === 2.5 ? 300 : 0))) };
    const { field } = await load({ mesh: grid([2, 1]) }, files);
    expect(await field({ file: 'dem.asc', unit: 'cm', offset: 10 })).toEqual(closeTo([11, 11]));
  });

  it('never turns no-data into a number', async () => {
    const files = {
      'n.asc': writeEsri(linesOf(8, 6, (x, y) => (x === 3.5 && y === 2.5 ? -9999 : 0.03))),
    };
    const { field } = await load({ mesh: grid([12, 8]) }, files);
    await expect(field({ file: 'n.asc' })).rejects.toThrow(
      /no data in 4 cell\(s\), the first at x = 3.25, y = 2.25/,
    );
    expect(new Set(await field({ file: 'n.asc', default: 0.05 }))).toEqual(new Set([0.03, 0.05]));
  });

  it('gives both extents if it does not cover the mesh, unless it is moved there', async () => {
    const { field } = await load({ mesh: mixed }, { 'n.asc': writeEsri(linesOf(6, 4, () => 1)) });
    await expect(field({ file: 'n.asc' })).rejects.toThrow(
      "x from 0 to 6 against the mesh's 1 to 7, and y from 0 to 4 against the mesh's 1 to 5",
    );
    expect(new Set(await field({ file: 'n.asc', xOffset: 1, yOffset: 1 }))).toEqual(new Set([1]));
  });
});

it.skipIf(!hasData)('reads one terrain alike from ESRI ASCII and from GeoTIFF', async () => {
  const [text, tiff] = await Promise.all(
    ['asc', 'tif'].map((ending) =>
      load({ mesh: { file: join(DATA, `formats/raster/merewether_topography1.${ending}`) } }),
    ),
  );
  expect(tiff.bed.length).toBe(text.bed.length);
  expect(text.bed.every((level, cell) => Math.fround(level) === tiff.bed[cell])).toBe(true);
  expect([text.projection.epsg, tiff.projection.epsg]).toEqual([32756, 32756]);
});
