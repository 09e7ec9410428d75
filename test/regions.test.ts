import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, calibrate, run, writeResults } from '../src/index.js';
import { formatCsv } from '../src/io/csv.js';
import { parseGeoJson } from '../src/io/geojson.js';
import { polygonFinder } from '../src/mesh/polygon.js';
import { folderWith, largest } from './helpers.js';
import { closeTo, faceCounts, load, zoneNames } from './spatial-helpers.js';
import { damages, linesOf, strip, writeEsri, writeSms } from './spatial-writers.js';

const GRID = { x: [0, 4], y: [0, 3], cells: [4, 3] };
const box = (left, bottom, right, top) => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
];
const feature = (properties, type, coordinates) => ({
  type: 'Feature',
  properties,
  geometry: { type, coordinates },
});
const LAND = JSON.stringify({
  type: 'FeatureCollection',
  features: [
    feature({ use: 'wood', id: 1 }, 'Polygon', [box(0, 0, 3, 3), box(1, 1, 2, 2)]),
    feature({ use: 'town', id: 2 }, 'MultiPolygon', [[box(3, 0, 4, 1)], [box(3, 2, 4, 3)]]),
    feature({ use: 'elsewhere', id: 3 }, 'Polygon', [box(8, 8, 9, 9)]),
  ],
});
const initials = (zones) =>
  zoneNames(zones)
    .map((name) => name?.[0] ?? '.')
    .join('');
const triangles = (columns, rows, place = (x, y) => [x, y]) => {
  const { nodes, cells } = strip(columns, rows);
  return { nodes: nodes.map(([x, y]) => place(x, y)), elements: cells };
};

describe('polygons', () => {
  it('hold the points that a formula says, also on a map', () => {
    const coordinate = fc.integer({ min: -40, max: 40 }).map((value) => value / 8);
    const diamond = (radius) =>
      [
        [radius, 0],
        [0, radius],
        [-radius, 0],
        [0, -radius],
      ].map(([x, y]) => [x + 2e6, y + 6e6]);
    const find = polygonFinder([[diamond(4.01), diamond(1.01)]]);
    fc.assert(
      fc.property(coordinate, coordinate, (x, y) => {
        const distance = Math.abs(x) + Math.abs(y);
        expect(find(x + 2e6, y + 6e6)).toBe(distance > 1.01 && distance < 4.01 ? 0 : -1);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it.each(['NaN', '1,', '// note'])(
    'in GeoJSON that holds %s are refused with the line',
    (slip) => {
      const text = `{\n  "type": "Feature",\n  "area": ${slip}}\n\n`;
      expect(() => parseGeoJson(text, 'land.geojson')).toThrow(
        /^land.geojson:3: .*not valid JSON.*$/,
      );
    },
  );

  it('in damaged GeoJSON are read or refused', () =>
    fc.assert(
      fc.property(damages, (damage) => {
        try {
          const features = parseGeoJson(damage(LAND).toString(), 'land.geojson');
          expect(features.flatMap(({ polygons }) => polygons.flat(3)).every(Number.isFinite)).toBe(
            true,
          );
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { seed: 1, numRuns: 300 },
    ));
});

describe('zones', () => {
  const files = {
    'land.geojson': LAND,
    'use.asc': writeEsri(linesOf(4, 3, (x, y) => (y > 2 ? -9999 : x < 1 ? 10 : 2))),
    'mesh.2dm': writeSms(strip(3, 1)),
  };
  const zonesOf = async (zones, mesh = GRID) => (await load({ mesh, zones }, files)).zones;

  it('come from GeoJSON with holes and parts, without those that hold no cell', async () => {
    const zones = await zonesOf({ file: 'land.geojson', property: 'use' });
    expect([zones.names, initials(zones)]).toEqual([['wood', 'town'], 'wwwtw.w.wwwt']);
  });

  it('come from a class raster, which is never interpolated', async () => {
    expect(initials(await zonesOf({ file: 'use.asc' }))).toBe('12221222....');
    expect((await zonesOf({ file: 'use.asc' }, { ...GRID, cells: [13, 7] })).names).toEqual([
      '2',
      '10',
    ]);
  });

  it('may mix conditions, vertices and classes; the first wins', async () => {
    const zones = {
      a: 'x < 1 && y < 1',
      b: box(0, 0, 2, 1),
      c: { file: 'land.geojson', property: 'id', class: 2 },
      d: { file: 'use.asc', class: [2, 10] },
    };
    expect(initials(await zonesOf(zones))).toBe('abdcdddd...c');
  });

  it("are the mesh's materials unless the case has its own, which may group them", async () => {
    expect(initials(await zonesOf({}, { file: 'mesh.2dm' }))).toBe('123123');
    expect(initials(await zonesOf({ bank: { class: [1, 3] } }, { file: 'mesh.2dm' }))).toBe(
      'b.bb.b',
    );
  });

  it.each([
    [{ file: 'land.geojson' }, /no property "name"; choose with property, from use, id/],
    [{ a: { file: 'use.asc', class: 3 } }, /no class "3"; there are 2, 10/],
    [{ a: box(7, 51, 8, 52) }, /lie off the mesh, with x from 7 to 8 against the mesh's 0 to 4/],
    [{ a: 'x > 9' }, /holds no cell/],
  ])('are refused when they cannot be meant (%#)', (zones, message) =>
    expect(zonesOf(zones)).rejects.toThrow(message),
  );
});

describe('the mesh of a case', () => {
  it('loses cells to a mask and to obstacles of every kind', async () => {
    const obstacles = [
      box(0, 0, 1, 1),
      { file: 'house.csv' },
      { file: 'land.geojson', property: 'use', class: 'town' },
    ];
    const files = {
      'house.csv': 'x, y, z\n1, 1, 9\n2, 1, 9\n2, 2, 9\n1, 2, 9\n',
      'land.geojson': LAND,
    };
    const { mesh } = await load({ mesh: { ...GRID, mask: 'x < 1 && y > 2', obstacles } }, files);
    expect([...mesh.grid.positions]).toEqual([1, 2, 4, 6, 7, 9, 10]);
    const cut = await load({ mesh: { ...triangles(4, 3), obstacles } }, files);
    expect(cut.mesh.cellCount).toBe(16);
  });

  it.each([GRID, triangles(4, 3)])(
    'takes boundaries by condition and by polygon (%#)',
    async (on) => {
      const { mesh } = await load({
        mesh: { ...on, boundaries: { inlet: 'x < 1e-6', gate: box(3.9, 1, 4, 2) } },
      });
      for (const each of [mesh, mesh.renumbered?.mesh ?? mesh])
        expect(faceCounts(each)).toMatchObject({ inlet: 3, gate: 1 });
      expect(mesh.boundaryNames).not.toContain('left');
    },
  );

  it.each([
    '2 + x',
    {
      points: [
        [0, 2],
        [4, 6],
      ],
    },
    { file: 'width.csv' },
    [2, 3, 4, 5, 6],
  ])('takes a width in any form (%#)', async (width) => {
    const { mesh } = await load(
      { mesh: { x: [0, 4], cells: 4, width } },
      { 'width.csv': 'x,width\n0,2\n4,6\n' },
    );
    expect([...mesh.width]).toEqual(closeTo([2.5, 3.5, 4.5, 5.5]));
  });

  it.each([
    [
      { ...GRID, obstacles: [box(1.6, 0, 1.9, 3)] },
      /obstacles.0: the obstacle holds the centre of no cell/,
    ],
    [{ ...GRID, mask: 'x > 0' }, /leave no cell/],
    [
      { ...GRID, boundaries: { inlet: 'x < 0' } },
      /boundaries.inlet: it holds the middle of no face/,
    ],
    [{ ...GRID, coarsen: 2 }, /coarsen: this does not go with mesh.cells/],
    [{ x: [0, 1] }, /cells: this key is required/],
    [{ nodes: box(0, 0, 1, 1), elements: [[1, 2, 4]] }, /elements.0: corners count from 0/],
    [{ file: 'points.xyz' }, /For points, give a grid/],
  ])('is refused when it cannot be meant (%#)', (mesh, message) =>
    expect(load({ mesh }, { 'points.xyz': '0 0 1\n' })).rejects.toThrow(message),
  );
});

describe('an exported field', () => {
  const SHAPES = {
    channel: (refine) => ({ x: [0, 6], cells: 6 * refine }),
    grid: (refine) => ({ x: [0, 6], y: [0, 4], cells: [6 * refine, 4 * refine] }),
    'grid of long cells': (refine) => ({ x: [0, 6], y: [0, 0.4], cells: [6 * refine, 8 * refine] }),
    triangles: (refine) => triangles(6 * refine, 4 * refine, (x, y) => [x / refine, y / refine]),
    'sheared triangles': (refine) =>
      triangles(6 * refine, 4 * refine, (x, y) => [(x - 0.7 * y) / refine, (0.3 * y) / refine]),
    'triangles on a map': (refine) =>
      triangles(6 * refine, 4 * refine, (x, y) => [2.5e6 + x / refine, 5.7e6 + y / refine]),
  };

  it.each(Object.keys(SHAPES))('reads back exactly, and on to a finer mesh: %s', async (shape) => {
    const { mesh } = await load({ mesh: SHAPES[shape](1) });
    const exact = ({ x }) => x.map((at) => Math.sin((at - mesh.extent.x[0]) / 4));
    const files = {
      'bed.csv': formatCsv({
        x: mesh.x,
        ...(mesh.dimension > 1 && { y: mesh.y }),
        value: exact(mesh),
      }),
    };
    const [same, finer] = await Promise.all(
      [1, 5].map((refine) => load({ mesh: SHAPES[shape](refine) }, files)),
    );
    expect(await same.field({ file: 'bed.csv' })).toEqual([...exact(mesh)]);
    const wanted = exact(finer.mesh);
    // The slope is at most 1/4, and no point is more than a cell from a centre.
    expect(
      largest((await finer.field({ file: 'bed.csv' })).map((value, cell) => value - wanted[cell])),
    ).toBeLessThan(0.25);
  });

  it('does not stretch to a mesh that is a cell larger', async () => {
    const { mesh } = await load({ mesh: GRID });
    const files = { 'bed.csv': formatCsv({ x: mesh.x, y: mesh.y, value: mesh.x }) };
    const { field } = await load({ mesh: { ...GRID, x: [0, 5], cells: [5, 3] } }, files);
    await expect(field({ file: 'bed.csv' })).rejects.toThrow(/do not reach x = 4.5/);
  });
});

describe('a study on a mesh file', () => {
  const study = ([east, north], datum) => {
    const given = strip(
      8,
      3,
      () => true,
      (x) => datum - x / 100,
    );
    const nodes = given.nodes.map(([x, y, z]) => [x + east, y + north, z]);
    const file = join(folderWith({ 'reach.2dm': writeSms({ ...given, nodes }) }), 'reach.2dm');
    return {
      mesh: { file },
      friction: { law: 'manning', n: 0.03 },
      initial: { level: datum + 0.3 },
      boundaries: { 1: { discharge: 1 }, 2: { level: datum + 0.3 } },
      time: { end: 4 },
      observations: {
        gauge: {
          quantity: 'level',
          at: [east + 2.2, north + 1.4],
          time: 4,
          value: datum + 0.4,
          sigma: 0.01,
        },
      },
    };
  };

  it('gives the same flow on a map, at a height of 1000 m', async () => {
    const [near, far] = [await run(study([0, 0], 0)), await run(study([2.5e6, 5.7e6], 1000))];
    expect(largest(near.final.u)).toBeGreaterThan(0.1);
    expect([...far.final.depth]).toEqual(closeTo(near.final.depth, 7));
  });

  it('has the same misfit when its fitted field is read back', async () => {
    const controls = { 'friction.n': { as: 'field', bounds: [0.01, 0.1] } };
    const fitted = await calibrate({
      ...study([2.5e6, 5.7e6], 0),
      controls,
      optimiser: { maxIterations: 2 },
    });
    const folder = folderWith();
    await writeResults(fitted, folder);
    const again = await run(join(folder, 'calibrated.yaml'));
    expect(fitted.summary.cost.final).toBeLessThan(fitted.summary.cost.initial);
    expect(again.summary.observations.gauge.rmse).toBeCloseTo(
      fitted.summary.observations.gauge.rmse,
      7,
    );
  });
});
