import { describe, expect, test } from 'vitest';
import { run, sensitivity } from '../src/index.js';
import {
  G,
  bisect,
  channelDepth,
  macDonaldBed,
  macDonaldDepth,
  orderOf,
  riemannDepth,
  ritterDepth,
} from './exact.js';
import { caseFile, largest, mean, relativeError, studyFile } from './helpers.js';
import { SCHEMES, triangles } from './meshes.js';
import { evenly } from './twin.js';

const backend = 'wasm';
const runCase = (name, set = {}) => run(caseFile(name), { set, backend });
const meanError = ({ x, depth }, exact) =>
  mean(depth.map((value, i) => Math.abs(value - exact(x[i]))));
const at = ({ final }, x) => final.depth[final.x.findIndex((centre) => centre >= x)];

describe.each(SCHEMES)('%j', (scheme) => {
  test.each([
    ['a grid', { x: [0, 1000], y: [0, 1000], cells: [21, 20] }],
    ['triangles and quadrilaterals', triangles([1000, 1000], [16, 16], { mixed: true })],
  ])('keeps a lake with islands at rest on %s', async (_, mesh) => {
    const { final, summary } = await runCase('lake-at-rest', { scheme, mesh });
    expect(final.depth.filter((depth) => depth === 0).length).toBeGreaterThan(100);
    expect(largest([...final.u, ...final.v])).toBeLessThan(1e-12);
    expect(relativeError(summary.ledger.water.final, summary.ledger.water.initial)).toBeLessThan(
      1e-12,
    );
  });

  test('keeps its volume and a positive depth in a flood over cones', async () => {
    const { final, summary } = await runCase('three-cones', {
      scheme,
      mesh: triangles([75, 30], [38, 15]),
    });
    expect(relativeError(summary.ledger.water.final, summary.ledger.water.initial)).toBeLessThan(
      1e-12,
    );
    expect(Math.min(...final.depth)).toBeGreaterThanOrEqual(0);
    expect(largest(final.u)).toBeLessThan(2 * Math.sqrt(G * 1.875));
  });

  test.skipIf(scheme.reconstruction)("holds a thin sheet at Manning's speed", async () => {
    const { final } = await runCase('uniform-sheet', { scheme, time: { end: 600 } });
    expect(largest(final.u.map((u) => u / 0.0537229 - 1))).toBeLessThan(1e-5);
  });

  test('solves the dam breaks', async () => {
    const dry = await runCase('dam-break-dry', { scheme });
    expect(meanError(dry.final, (x) => ritterDepth(x, 1))).toBeLessThan(3e-3);
    const wet = await runCase('dam-break-wet', { scheme });
    expect(relativeError(at(wet, 3.5), 0.396175)).toBeLessThan(0.003);
    expect(at(wet, -0.025) - at(wet, 0)).toBeLessThan(0.01);
  });

  test('gives the same flow on a turned and mirrored mesh', async () => {
    const { nodes, elements } = triangles([10, 6], [12, 8]);
    const lifted = nodes.map(([x, y]) => [x, y, 0.3 * Math.sin(x) * Math.cos(y) + 0.01 * x]);
    const flood = (mesh, along) =>
      run(
        {
          mesh,
          scheme,
          friction: { law: 'manning', n: 0.03 },
          initial: { level: `0.6 - 0.06 * (${along})` },
          time: { end: 1 },
        },
        { backend },
      );
    const plain = await flood({ nodes: lifted, elements }, 'x');
    const turned = await flood(
      { nodes: lifted.map(([x, y, z]) => [0.6 * x + 0.8 * y, 0.8 * x - 0.6 * y, z]), elements },
      '0.6 * x + 0.8 * y',
    );
    // Velocity is limited axis by axis, so second order is only nearly the same.
    const allowed = (scheme.name ?? scheme) === 'muscl' ? 0.02 : 1e-12;
    expect(
      largest(plain.final.depth.map((depth, i) => depth - turned.final.depth[i])),
    ).toBeLessThan(allowed);
  });
});

describe('order of accuracy', () => {
  const strip = (columns) => triangles([1000, 4000 / columns], [columns, 4]);
  const evenStrip = (columns) =>
    triangles([1000, 4000 / columns], [columns, 4], { jitter: 0, alternating: false });
  const line = (cells) => ({ x: [0, 1000], cells });
  const plane = (columns) => ({ x: [0, 1000], y: [0, 2000 / columns], cells: [columns, 2] });
  const MESHES = [
    ['a line', line],
    ['a grid', plane],
    ['even triangles', evenStrip],
  ];

  let reference;
  async function collapseErrors(scheme, meshOf) {
    reference ??= (await runCase('gaussian-collapse', { 'mesh.cells': 6400 })).final.depth;
    const exact = (x) => {
      const position = Math.min(Math.max(x * 6.4 - 0.5, 0), 6398);
      const low = Math.floor(position);
      return reference[low] + (position - low) * (reference[low + 1] - reference[low]);
    };
    const errors = [];
    for (const count of [100, 200, 400])
      errors.push(
        meanError(
          (await runCase('gaussian-collapse', { scheme, mesh: meshOf(count) })).final,
          exact,
        ),
      );
    return errors;
  }

  async function macDonaldErrors(scheme, meshOf) {
    const errors = [];
    for (const count of [50, 100, 200]) {
      const mesh = meshOf(count);
      const width = mesh.nodes ? mesh.nodes.at(-1)[1] : (mesh.y?.[1] ?? 1);
      const set = {
        scheme,
        mesh,
        bed: { points: evenly(0, 1000, 4001).map((x) => [x, macDonaldBed(x)]) },
        'friction.n': 0.033,
        'boundaries.left.discharge': 2 * width,
        time: 'steady',
        observations: null,
        controls: null,
      };
      errors.push(
        meanError((await run(studyFile('macdonald'), { set, backend })).final, macDonaldDepth),
      );
    }
    return errors;
  }

  test.each([...MESHES, ['irregular triangles', strip]])(
    'muscl is of second order in the Gaussian collapse on %s',
    async (_, meshOf) => {
      expect(orderOf(await collapseErrors('muscl', meshOf))).toBeGreaterThan(1.8);
    },
  );

  test.each(MESHES)("muscl is of second order in MacDonald's channel on %s", async (_, meshOf) => {
    expect(orderOf(await macDonaldErrors('muscl', meshOf))).toBeGreaterThan(1.8);
  });

  // Stored regression value. The ends of the channel are so nearly critical that these meshes are not yet asymptotic.
  test("muscl reaches an order of 1.4 in MacDonald's channel on irregular triangles", async () => {
    expect(orderOf(await macDonaldErrors('muscl', strip))).toBeGreaterThan(1.4);
  });

  test.each([collapseErrors, macDonaldErrors])('hllc is of first order', async (errorsOf) => {
    expect(orderOf(await errorsOf('hllc', line))).toBeGreaterThan(0.8);
  });

  test('muscl follows a moving shoreline at an order above 1.4', async () => {
    const errors = [];
    for (const cells of [50, 100, 200]) {
      const { final } = await runCase('parabolic-channel', {
        scheme: 'muscl',
        'mesh.cells': cells,
        'time.end': 1500,
      });
      errors.push(meanError(final, (x) => channelDepth(x, 1500)) / mean(final.depth));
    }
    expect(errors[1]).toBeLessThan(4e-3);
    expect(orderOf(errors)).toBeGreaterThan(1.4);
  });
});

describe.each(['aroe', 'hlls'])('%s', (scheme) => {
  const g = 9.8;

  test('holds a steady supercritical flow over a step', async () => {
    const head = 1 + 25 / (2 * g);
    const exact = bisect((h) => h + 0.2 + 25 / (2 * g * h * h) - head, 0.5, 1.3);
    for (const [depth, velocity, drift] of [
      [1.223656, 4.086116, 1e-5],
      [exact, 5 / exact, 1e-12],
    ]) {
      const initial = { depth: `x < 0 ? 1 : ${depth}`, velocity: `x < 0 ? 5 : ${velocity}` };
      const { final } = await runCase('sonic-step', { scheme, bed: 'x < 0 ? 0 : 0.2', initial });
      expect(
        largest(final.depth.map((value, i) => value - (final.x[i] < 0 ? 1 : depth))),
      ).toBeLessThan(drift);
    }
  });

  test('converges at a sonic step with the entropy fix, and not without', async () => {
    const sonic = (2 + 2 * Math.sqrt(g)) / 3;
    const [hSonic, q] = [sonic ** 2 / g, sonic ** 3 / g];
    const below = bisect((h) => h + q ** 2 / (2 * g * h * h) - 1.5 * hSonic - 0.1, 0.1, hSonic);
    const downstream = riemannDepth([below, q / below], [0.8, 4], g);
    const exact = (x) =>
      x < 0 ? Math.min(1, (3 * sonic - x / 0.1) ** 2 / (9 * g)) : downstream(x / 0.1);
    const order = async (entropyFix) => {
      const errors = [];
      for (const cells of [1600, 3200]) {
        errors.push(
          meanError(
            (
              await runCase('sonic-step', {
                scheme: { name: scheme, entropyFix },
                'mesh.cells': cells,
              })
            ).final,
            exact,
          ),
        );
      }
      return orderOf(errors);
    };
    const fixed = await order(true);
    expect(fixed).toBeGreaterThan(0.65);
    expect(fixed).toBeLessThan(0.8);
    expect(await order(false)).toBeLessThan(0.1);
  });

  // A cell sits on the crest.
  const mesh = { x: [-0.05, 25.05], cells: 251 };

  test('finds the steady flows over a bump to six digits', async () => {
    expect(
      at(await runCase('bump-subcritical', { scheme, mesh, 'time.end': 400 }), 9.99),
    ).toBeCloseTo(1.707347, 5);
    const passing = await runCase('bump-transcritical', { scheme, mesh, 'time.end': 400 });
    expect([2, 9.99, 20].map((x) => at(passing, x))).toEqual(
      [1.014447, 0.620256, 0.405781].map((depth) => expect.closeTo(depth, 5)),
    );
  });

  test('places the jump behind a bump', async () => {
    const result = await runCase('bump-jump', { scheme, mesh });
    const { x, depth } = result.final;
    expect(at(result, 2)).toBeCloseTo(0.413736, 5);
    expect(
      Math.abs(x.find((position, i) => position > 11 && depth[i] > 0.17) - 11.666),
    ).toBeLessThan(0.2);
  });

  test('finds the normal depth, and its adjoint finds dh/dn', async () => {
    const river = {
      mesh: { x: [0, 5000], cells: 100 },
      scheme,
      bed: '-0.001 * x',
      friction: { law: 'manning', n: 0.03 },
      initial: { depth: 0.5 },
      boundaries: { left: { discharge: 1 }, right: { normalDepth: { slope: 0.001 } } },
      time: 'steady',
      outputs: { depth: { quantity: 'depth', at: 2000 } },
      controls: { 'friction.n': {} },
    };
    const { summary } = await sensitivity(river, { backend, output: 'depth' });
    expect(summary.outputs.depth.value).toBeCloseTo(0.968886, 5);
    expect(relativeError(summary.controls['friction.n'].gradient, 19.3777)).toBeLessThan(0.01);
  });

  test('gains only the rain in a closed box with islands', async () => {
    const { water } = (await runCase('lake-at-rest', { scheme, rain: '36 mm/h', 'time.end': 1000 }))
      .summary.ledger;
    expect(relativeError(water.final, water.initial + 1e-5 * 1000 * 1e6)).toBeLessThan(1e-12);
  });
});

test('plain hydrostatic reconstruction misses the speed of a thin sheet', async () => {
  const { summary } = await runCase('uniform-sheet', {
    scheme: { name: 'hllc', reconstruction: 'hydrostatic' },
  });
  expect(summary.outputs.u.value / 0.0537229).toBeLessThan(0.1);
});
