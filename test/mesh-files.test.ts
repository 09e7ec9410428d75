import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../src/errors.js';
import { DATA, hasData, mean } from './helpers.js';
import {
  closeTo,
  faceCounts,
  load,
  open,
  readOrRefuse,
  runs,
  zoneNames,
} from './spatial-helpers.js';
import {
  damages,
  meshes,
  pack,
  strip,
  writeCli,
  writeGmsh,
  writeSelafin,
  writeSms,
  writeSrh,
} from './spatial-writers.js';

const ends = (mesh) => (column) => ({ 0: '4 5 5', [mesh.columns]: '5 4 4' })[column];
const triangulated = (mesh) => ({ ...mesh, cells: strip(mesh.columns, mesh.rows).cells });
const gmsh = (options) => (mesh) => ({ 'mesh.msh': writeGmsh(mesh, options) });
const selafin = (options) => (mesh) => ({
  'mesh.slf': writeSelafin(mesh, options),
  'mesh.cli': writeCli(mesh, ends(mesh)),
});

const WRITERS = {
  '2dm': (mesh) => ({ 'mesh.2dm': writeSms(mesh) }),
  'SRH-2D': writeSrh,
  'Gmsh 2.2': gmsh({}),
  'Gmsh 2.2 binary': gmsh({ binary: true }),
  'Gmsh 2.2 big-endian': gmsh({ binary: true, little: false }),
  'Gmsh 4.1': gmsh({ version: 4.1 }),
  'Gmsh 4.1 binary': gmsh({ version: 4.1, binary: true }),
  'Gmsh 4.1 big-endian': gmsh({ version: 4.1, binary: true, little: false }),
  Selafin: selafin({}),
  'Selafin double, little-endian, dated': selafin({ real: 'f64', little: true, date: true }),
};

describe.each(Object.entries(WRITERS))('%s', (name, write) => {
  const isSelafin = name.startsWith('Selafin');
  const samples = isSelafin ? meshes.map(triangulated) : meshes;

  it('gives back the cells in order, their bed, boundaries and materials', () =>
    fc.assert(
      fc.asyncProperty(samples, async (given) => {
        const { mesh, bed, zones } = await open(write(given));
        const { x, y, cells } = mesh.outline();
        const points = (corners, pointOf) => corners.map((node) => pointOf(node).join()).sort();
        expect(cells.map((corners) => points(corners, (node) => [x[node], y[node]]))).toEqual(
          given.cells.map((corners) => points(corners, (node) => given.nodes[node].slice(0, 2))),
        );
        expect([...bed]).toEqual(
          closeTo(given.cells.map((corners) => mean(corners.map((node) => given.nodes[node][2])))),
        );
        expect(faceCounts(mesh)).toEqual({ 1: given.rows, 2: given.rows });
        // TELEMAC goes anticlockwise from the south-west, and so meets the east side first.
        const west = mesh.boundaryFaces.filter((face) => face.name === (isSelafin ? '2' : '1'));
        expect(west.every((face) => face.x < 0.5)).toBe(true);
        if (!isSelafin) expect(zoneNames(zones)).toEqual(given.materials.map(String));
      }),
      runs(10),
    ));

  it('meets damage with an error for users', () =>
    fc.assert(
      fc.asyncProperty(samples, damages, fc.nat(), async (given, damage, choice) => {
        const files = write(given);
        const victim = Object.keys(files)[choice % Object.keys(files).length];
        await readOrRefuse(open({ ...files, [victim]: damage(files[victim]) }));
      }),
      runs(40),
    ));

  it('refuses a file that is cut short, and names it', async () => {
    const files = write(strip(3, 2));
    const [[file, content]] = Object.entries(files);
    for (const share of isSelafin || name.startsWith('Gmsh')
      ? [0, 0.1, 0.4, 0.7, 0.99]
      : [0, 0.1, 0.4, 0.7]) {
      const error = await open({
        ...files,
        [file]: content.slice(0, share * content.length),
      }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/mesh\.\w+(:\d+|: at byte|: the file has no)/);
    }
  });
});

describe('Gmsh', () => {
  const names = ['1 1 "Zufluß oben"', '2 1 "main channel"'];

  it.each([2.2, 4.1])(
    '%s takes physical names by dimension, and tags where there are none',
    async (version) => {
      const { mesh, zones } = await open(gmsh({ version, names })(strip(2, 1)));
      expect(mesh.boundaryNames).toEqual(['2', 'Zufluß oben']);
      expect(zones.names).toEqual(['main channel', '2', '3']);
    },
  );

  const square = (elements) => ({
    'mesh.msh': `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7\n1 0 0 0\n2 2 0 0\n3 0 2 0\n4 1 0 9\n5 1 1 9\n6 0 1 9\n7 2 2 3\n$EndNodes\n$Elements\n${elements.length}\n${elements.join('\n')}\n$EndElements\n`,
  });

  it('takes elements of second order by their corners', async () => {
    const { mesh, bed } = await open(square(['1 8 1 5 1 2 4', '2 9 0 1 2 3 4 5 6']));
    expect([[...mesh.area], [...bed], faceCounts(mesh)]).toEqual([[2], [0], { 5: 1 }]);
  });

  it('gives an element that is in two groups to the smaller', async () => {
    const { zones } = await open(square(['1 2 1 1 1 2 3', '2 2 1 1 2 7 3', '3 2 1 2 2 7 3']));
    expect(zoneNames(zones)).toEqual(['1', '2']);
  });

  it.each([
    [square(['1 4 0 1 2 3 7']), /mesh.msh:16: element type 4 .* must be 2D/],
    [square(['1 2 0 1 2 8']), /mesh.msh:16: the file has no node 8/],
    [square(['1 2 0 1 2 3', '2 2 0 1 2 7']), /mesh.msh: cells 1 and 2 overlap/],
    [square(['1 2 0 1 4 2']), /mesh.msh: cell 1 has no area/],
    [{ 'mesh.msh': '$MeshFormat\n4 0 8\n$EndMeshFormat\n' }, /version 4 is not read/],
    [
      { 'mesh.msh': '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4000000000\n' },
      /claims 4000000000/,
    ],
  ])('refuses what it cannot use (%#)', (files, message) =>
    expect(open(files)).rejects.toThrow(message),
  );
});

describe('2dm', () => {
  const nodes = [
    [0, 0],
    [1, 0],
    [2, 0],
    [2, 1],
    [2, 2],
    [1, 2],
    [0, 2],
    [0, 1],
    [1, 1],
  ];
  const file = (...cards) => ({
    'mesh.2dm': [
      'MESH2D',
      ...nodes.map((point, i) => `ND ${i + 1} ${point.join(' ')} 0`),
      ...cards,
    ].join('\n'),
  });

  it.each([
    ['E6T 1 1 2 3 9 7 8 1', 2],
    ['E8Q 1 1 2 3 4 5 6 7 8 1', 4],
    ['E9Q 1 1 2 3 4 5 6 7 8 9 1', 4],
    ['E4Q 1 1 3 7 7 1', 2],
  ])('takes %s by its corners', async (card, area) => {
    const { mesh } = await open(file(card, 'NS 1 2 -3 7'));
    expect([[...mesh.area], faceCounts(mesh)]).toEqual([[area], { 7: 1 }]);
  });

  it("takes names, and BASEMENT's elevations, but not a second material for one", async () => {
    const cards = (last) =>
      file(`E3T 1 1 3 7 4 ${last}`, 'MAT 4 "reed bed"', 'NS 1 -3 inflow # note');
    const { mesh, bed, zones } = await open(cards('12.5'));
    expect([mesh.boundaryNames, zones.names, [...bed]]).toEqual([['inflow'], ['reed bed'], [12.5]]);
    expect([...(await open(cards('2'))).bed]).toEqual([0]);
  });

  it('finds a boundary whose nodes are in no order, and passes over a line inside', async () => {
    const cells = ['E4Q 1 1 2 9 8', 'E4Q 2 2 3 4 9', 'E4Q 3 8 9 6 7', 'E4Q 4 9 4 5 6'];
    const { mesh } = await open(file(...cells, 'NS 1 3 -2', 'NS 8 9 -4'));
    expect(faceCounts(mesh)).toEqual({ 1: 2 });
  });

  it.each([
    ['E3T 2 3 5 7', /2dm:12: the file seems to be cut short/],
    ['NS 1 3', /2dm:12: the node string never ends/],
    ['ND 3 0 0 0', /2dm:12: node 3 is given twice/],
    ['ND 10 1,5 0 0', /2dm:12: expected a number, but found "1,5"/],
  ])('refuses %s', (card, message) =>
    expect(open(file('E3T 1 1 3 7', card))).rejects.toThrow(message),
  );
});

describe('SRH-2D', () => {
  it('turns feet into metres', async () => {
    const [feet, metres] = await Promise.all(
      ['FOOT', 'Meters'].map((unit) => open(writeSrh(strip(2, 1), unit))),
    );
    expect([...feet.bed, ...feet.mesh.x]).toEqual(
      closeTo([...metres.bed, ...metres.mesh.x].map((value) => value * 0.3048)),
    );
  });

  it('follows a model file to its geometry and materials', async () => {
    const written = writeSrh(strip(2, 1));
    const { zones } = await open({
      'model.srhhydro':
        'SRHHYDRO 30\r\nGrid "C:\\work\\My Reach.srhgeom"\r\nHydroMat "other.srhmat"\r\n',
      'my reach.srhgeom': written['mesh.srhgeom'],
      'other.srhmat': `${written['mesh.srhmat']}MatName 2 "left bank"\n`,
    });
    expect(zones.names).toEqual(['1', 'left bank', '3']);
  });

  it('refuses materials of another mesh', () =>
    expect(
      open({ ...writeSrh(strip(2, 1)), 'mesh.srhmat': 'SRHMAT 30\nMaterial 1 99\n' }),
    ).rejects.toThrow(/srhmat:2: the geometry has no element 99/));
});

describe('Selafin', () => {
  const mesh = strip(4, 4);
  const withCodes = (codesAt) => ({
    'geo.slf': writeSelafin(mesh),
    'other.cli': writeCli(mesh, codesAt),
  });

  it('adds the origin, keeping the digits', async () => {
    const [near, far] = await Promise.all(
      [
        [0, 0],
        [2_500_000, 5_700_000],
      ].map((origin) => open({ 'geo.slf': writeSelafin(mesh, { origin }) })),
    );
    expect([...far.mesh.y]).toEqual(
      closeTo(
        near.mesh.y.map((y) => y + 5_700_000),
        8,
      ),
    );
    expect(far.mesh.area).toEqual(near.mesh.area);
  });

  it('numbers a boundary through the south-west corner first, on both sides of it', async () => {
    const files = withCodes((column, row) =>
      column + row <= 2 ? '4 5 5' : column === 4 ? '5 4 4' : undefined,
    );
    expect(faceCounts((await open(files)).mesh)).toEqual({ 1: 4, 2: 4 });
  });

  it('starts a new boundary where the codes change, and has one all round a basin', async () => {
    const files = withCodes((column, row) =>
      column < 4 ? undefined : row < 3 ? '4 5 5' : '5 4 4',
    );
    expect(faceCounts((await open(files)).mesh)).toEqual({ 1: 3, 2: 1 });
    expect(faceCounts((await open(withCodes(() => '5 4 4'))).mesh)).toEqual({ 1: 16 });
  });

  it('asks which of two boundary files is meant, and refuses a short one', async () => {
    const files = {
      ...withCodes(ends(mesh)),
      'short.cli': writeCli(mesh, ends(mesh)).replace(/.*\n$/, ''),
    };
    await expect(open(files)).rejects.toThrow(/name one with mesh.cli/);
    await expect(open(files, { cli: 'short.cli' })).rejects.toThrow(
      /lists 15 nodes, but the edge .* has 16/,
    );
    expect((await open(files, { cli: 'other.cli' })).mesh.boundaryNames).toEqual(['1', '2']);
  });

  it('gives any variable at the last time as a field, on its own mesh or another', async () => {
    const frames = [1, 2].map((scale) => ({
      'BOTTOM FRICTION': mesh.nodes.map(([x]) => scale * x),
    }));
    const files = { 'result.slf': writeSelafin(mesh, { frames }) };
    for (const on of [{ file: 'result.slf' }, { x: [0, 4], y: [0, 4], cells: [7, 5] }]) {
      const { mesh: target, field, bed } = await load({ mesh: on, bed: 0 }, files);
      expect(bed).toBeUndefined();
      const values = await field({ file: 'result.slf', columns: { value: 'bottom friction' } }, '');
      expect(values).toEqual(closeTo(target.x.map((x) => 2 * x)));
      await expect(field({ file: 'result.slf' })).rejects.toThrow(/it has BOTTOM FRICTION/);
    }
    await expect(open(files)).rejects.toThrow(/has no BOTTOM or FOND, only BOTTOM FRICTION/);
  });

  it('refuses a huge count before reading on', () => {
    const bytes = writeSelafin(mesh);
    bytes.set(pack('i32', [2e9], false), 196);
    return expect(open({ 'geo.slf': bytes })).rejects.toThrow(
      /at byte 192: the file claims 2000000000 elements/,
    );
  });
});

describe.skipIf(!hasData)('files that other programs wrote', () => {
  const sample = (name) => load({ mesh: { file: join(DATA, name) } });

  it('reads the Rhine as its notes describe it', async () => {
    const { mesh } = await sample('rhine-wesel/geo_wesel.slf');
    expect([mesh.cellCount, faceCounts(mesh)]).toEqual([17340, { 1: 17, 2: 16 }]);
    expect(mesh.boundaryFaces.find(({ name }) => name === '1').x).toBeGreaterThan(6000);
  });

  it("gives the Savannah the bed and zones of another code's output", async () => {
    const { bed, zones } = await sample('savannah-twin/savana_SI.srhhydro');
    const truth = JSON.parse(
      readFileSync(join(DATA, 'savannah-twin/forward_simulation_solution_truth.json'), 'utf8'),
    );
    expect([...bed]).toEqual(closeTo(truth.zb_cell_truth, 6));
    expect(Array.from(zones.ofCell, (zone) => [0.04, 0.05, 0.03, 0.045, 0.05][zone])).toEqual(
      truth.ManningN_cells_truth,
    );
  });

  it.each(['2.2_ascii', '2.2_bin', '4.1_ascii', '4.1_bin'])('reads Gmsh %s', async (name) => {
    expect([...(await sample(`formats/gmsh/test_${name}.msh`)).mesh.x]).toEqual([0.5, 1.5]);
  });

  it('reads the other samples', async () => {
    expect((await sample('formats/gmsh/headland.msh')).mesh.boundaryNames).toEqual(['1', '2', '3']);
    expect(faceCounts((await sample('formats/2dm/SimpleChannel.2dm')).mesh)).toEqual({
      inflow_boundary: 3,
      outflow_boundary: 3,
    });
    expect([...(await sample('formats/2dm/mesh_with_numbering_gaps.2dm')).bed]).toEqual([27.5, 40]);
  });
});
