import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { fromArrayBuffer } from 'geotiff';
import { NetCDFReader } from 'netcdfjs';
import { describe, expect, it } from 'vitest';
import { snapshotFiles } from '../src/study/snapshot-files.js';
import { closeTo, load, open } from './spatial-helpers.js';
import { linesOf, strip, writeEsri, writeSms, writeSrh, writeTiff } from './spatial-writers.js';

const MIXED = strip(2, 1, (square) => square === 0);
const mixed = () => open({ 'mesh.2dm': writeSms(MIXED) });
const channel = () => load({ mesh: { x: [10, 16], cells: 3 } });

function filesOf(terrain, format, changes = {}) {
  const { x, y, dimension } = terrain.mesh;
  const frames = [1, 2].map((scale) => ({
    depth: x.map((at) => (scale * at) / 7),
    u: x,
    ...(dimension > 1 && { v: y }),
  }));
  const series = {
    name: 'flow',
    times: [0, 90.5],
    units: { depth: 'm', u: 'm/s', v: 'm/s' },
    frames,
    ...changes,
  };
  return snapshotFiles(terrain, series, [format]);
}

function parseXml(content) {
  const text = Buffer.from(content).toString();
  expect(XMLValidator.validate(text)).toBe(true);
  const isArray = (name) => ['DataArray', 'DataSet'].includes(name);
  return new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    htmlEntities: true,
    isArray,
  }).parse(text).VTKFile;
}

function arraysOf(content) {
  const { Points, Cells, CellData } = parseXml(content).UnstructuredGrid.Piece;
  return Object.fromEntries(
    [Points, Cells, CellData]
      .flatMap(({ DataArray }) => DataArray)
      .map((array) => {
        const { buffer } = new Uint8Array(Buffer.from(array['#text'], 'base64'));
        expect(Number(new BigUint64Array(buffer, 0, 1)[0])).toBe(buffer.byteLength - 8);
        return [
          array.Name,
          [
            ...new { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array }[array.type](
              buffer,
              8,
            ),
          ],
        ];
      }),
  );
}

describe('VTU', () => {
  it('holds the cells, the fields and a vector, and the .pvd lists the times', async () => {
    const terrain = await mixed();
    const { x, y } = terrain.mesh;
    const files = await filesOf(terrain, 'vtu');
    const listed = parseXml(files.get('flow.pvd')).Collection.DataSet;
    expect(listed.map(({ timestep }) => timestep)).toEqual(['0', '90.5']);
    expect(arraysOf(files.get(listed[1].file))).toMatchObject({
      points: MIXED.nodes.flatMap(([atX, atY]) => [atX, atY, 0]),
      connectivity: MIXED.cells.flat(),
      offsets: [3, 6, 10],
      types: [5, 5, 9],
      depth: [...x].map((at) => (2 * at) / 7),
      velocity: [...x].flatMap((at, cell) => [at, y[cell], 0]),
    });
  });

  it('draws a channel as lines, and a mesh in feet in feet', async () => {
    const line = arraysOf((await filesOf(await channel(), 'vtu')).get('flow-0000.vtu'));
    expect(line).toMatchObject({
      points: [10, 0, 0, 12, 0, 0, 14, 0, 0, 16, 0, 0],
      types: [3, 3, 3],
    });
    const feet = arraysOf(
      (await filesOf(await open(writeSrh(MIXED, 'FOOT')), 'vtu')).get('flow-0000.vtu'),
    );
    expect(feet.points).toEqual(closeTo(MIXED.nodes.flatMap(([x, y]) => [x, y, 0])));
  });

  it("keeps users' names as text, and files in their folder", async () => {
    const odd = '"><a b="&';
    const files = await filesOf(await channel(), 'vtu', {
      name: '../a/b',
      times: [0],
      frames: [{ [odd]: Float64Array.of(1, 2, 3) }],
    });
    expect([...files.keys()]).toEqual(['_._a_b.vtu', '_._a_b.pvd']);
    expect(arraysOf(files.get('_._a_b.vtu'))[odd]).toEqual([1, 2, 3]);
  });
});

describe('NetCDF', () => {
  const read = async (terrain, changes) => {
    const reader = new NetCDFReader((await filesOf(terrain, 'netcdf', changes)).get('flow.nc'));
    const attributesOf = (wanted) =>
      Object.fromEntries(
        reader.variables
          .find(({ name }) => name === wanted)
          .attributes.map(({ name, value }) => [name, value]),
      );
    return { reader, attributesOf, values: (name) => reader.getDataVariable(name).flat() };
  };

  it('follows UGRID from a field to its cells and nodes', async () => {
    const terrain = await mixed();
    const { reader, attributesOf, values } = await read(terrain, {
      epoch: '2020-03-01T12:00:00+01:00',
    });
    expect(reader.version).toBe('64-bit offset format');
    expect(attributesOf('depth')).toMatchObject({ location: 'face', units: 'm' });
    const topology = attributesOf(attributesOf('depth').mesh);
    expect(values(topology.face_node_connectivity)).toEqual(
      MIXED.cells.flatMap((corners) => [...corners, -1].slice(0, 4)),
    );
    expect(values(topology.node_coordinates.split(' ')[1])).toEqual(MIXED.nodes.map(([, y]) => y));
    expect(values('depth')).toEqual(
      [1, 2].flatMap((scale) => [...terrain.mesh.x].map((x) => (scale * x) / 7)),
    );
    expect([values('time'), attributesOf('time').units]).toEqual([
      [0, 90.5],
      'seconds since 2020-03-01 11:00:00',
    ]);
  });

  it('puts a channel on edges, and keeps clashing names apart', async () => {
    const frames = [{ time: Float64Array.of(1, 2, 3), 'friction.n': Float64Array.of(4, 5, 6) }];
    const { attributesOf, values } = await read(await channel(), { times: [5], frames });
    expect(values(attributesOf('mesh1d').edge_node_connectivity)).toEqual([0, 1, 1, 2, 2, 3]);
    expect(['time', 'time_2', 'friction_n'].map(values)).toEqual([[5], [1, 2, 3], [4, 5, 6]]);
  });
});

describe('GeoTIFF', () => {
  const lines = linesOf(3, 2, (x, y) => (x < 1 && y < 1 ? -9999 : 1));
  const imageOf = async (files) =>
    (await fromArrayBuffer(new Uint8Array(files.get('flow-depth-0001.tif')).buffer)).getImage();

  it('keeps the place and the keys of a raster of points, and reads back as the same field', async () => {
    const keys = { 1024: 1, 1025: 2, 3072: 31466 };
    const terrain = await open({ 'dem.tif': writeTiff(lines, { x: 2.5e6, y: 5.7e6, keys }) });
    const files = await filesOf(terrain, 'geotiff');
    const image = await imageOf(files);
    expect(image.getGeoKeys()).toEqual({
      GTModelTypeGeoKey: 1,
      GTRasterTypeGeoKey: 1,
      ProjectedCSTypeGeoKey: 31466,
    });
    expect(image.getBoundingBox()).toEqual([2499999.5, 5700000.5, 2500002.5, 5700002.5]);
    expect((await image.readRasters())[0][3]).toBeNaN();
    const again = await open({ 'depth.tif': files.get('flow-depth-0001.tif') });
    expect(again.bed).toEqual(terrain.mesh.x.map((x) => (2 * x) / 7));
  });

  it("takes the projection of the bed's raster, by code or beside the file", async () => {
    const settings = { mesh: { x: [1, 3], y: [0, 2], cells: [2, 2] }, bed: { file: 'dem.asc' } };
    const write = async (name) =>
      filesOf(
        await load(settings, {
          'dem.asc': writeEsri(lines),
          'dem.prj': `PROJCS["${name}",UNIT["Meter",1.0]]`,
        }),
        'geotiff',
      );
    expect(
      (await imageOf(await write('WGS_1984_UTM_Zone_33S'))).getGeoKeys().ProjectedCSTypeGeoKey,
    ).toBe(32733);
    const local = await write('Local');
    expect(local.get('flow-depth-0001.prj')).toContain('Local');
    expect(local.get('flow-depth-0001.tif.aux.xml')).toMatch(/<SRS>PROJCS.*Local/);
  });

  it('is only for 2D grids', async () => {
    await expect(filesOf(await mixed(), 'geotiff')).rejects.toThrow(/only a 2D grid/);
  });
});
