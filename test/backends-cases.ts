/*
 * The cases that every back end must agree on; those in `schemes/*.cases.ts` take longer to compile.
 * They lie at map coordinates and 1000 m up, where plain f32 would fail. Beds and flows are
 * irregular, since on a tie of a limiter the gradient depends on the last digit.
 */

import { SCHEMES, triangles } from './meshes.js';

const [EAST, NORTH, DATUM] = [500_000, 4_000_000, 1000];
const x = `(x - ${EAST})`;
export const line = { x: [EAST, EAST + 10], cells: 16 };
export const plane = { ...line, y: [NORTH, NORTH + 4], cells: [7, 4] };
export const patchwork = triangles([10, 4], [5, 3], { origin: [EAST, NORTH], mixed: true });
const friction = { law: 'manning', n: 0.03 };

/** Records along the mesh and through the run, the first at its start and the last at its end. */
export function gauges(quantity, value, end, mesh = line) {
  const along = [0.9, 2.7, 4.2, 5.1, 7.6, 9.3];
  const data = {
    x: along.map((distance) => EAST + distance),
    ...(mesh !== line && { y: along.map((_, i) => NORTH + 0.7 + 0.5 * i) }),
    ...(end && { time: [0, 0.31, 0.33, 0.6, 0.85, 1].map((share) => share * end) }),
    value: along.map(() => value),
  };
  return { quantity, data, sigma: 0.01 };
}

/** A flow past an island. At rest with the level `STILL`, it is a lake. */
export const STILL = DATUM + 0.5;
export const island = (scheme, mesh, y = mesh === line ? '1.3' : `(y - ${NORTH})`) => ({
  scheme,
  mesh,
  bed: `${DATUM} + 1.2 * exp(-(${x} - 6.3)^2 - (${y} - 1.4)^2) + 0.05 * sin(${x} * ${y})`,
  friction,
  initial: {
    level: `${STILL} + 0.05 * sin(0.9 * ${x} + 0.7 * ${y})`,
    velocity: `0.3 + 0.1 * cos(1.3 * ${x} - ${y})`,
  },
  boundaries: { right: { level: STILL } },
  time: { end: 1.5 },
  observations: { level: gauges('level', STILL, 1.5, mesh), u: gauges('u', 0.2, 1.5, mesh) },
  controls: {
    'friction.n': { as: 'field' },
    'initial.level': { as: 'field' },
    'initial.velocity': { as: 'field' },
  },
});

/** The same with the island under water, for schemes that need a wet bed. */
export const shoal = (scheme, mesh) => {
  const dry = island(scheme, mesh);
  return { ...dry, bed: dry.bed.replace('1.2 * exp', '0.15 * exp') };
};

const channel = {
  mesh: line,
  bed: `${DATUM} - 0.004 * ${x} - 0.15 * exp(-(${x} - 4.8)^2 / 3) + 0.004 * sin(5 * ${x})`,
  friction,
  initial: { level: DATUM + 0.39, discharge: 0.2 },
  boundaries: { left: { discharge: 0.2 }, right: { level: DATUM + 0.37 } },
};

export const sandyChannel = {
  ...channel,
  sediment: {
    diameter: 0.00016,
    skinFriction: 0.0093,
    morphologicalFactor: 100,
    bedload: { law: 'meyer-peter-mueller' },
    suspended: { settlingVelocity: 0.013, erosion: { law: 'van-rijn', referenceHeight: 0.02 } },
  },
  time: { end: 200 },
  observations: { bed: gauges('bed', DATUM - 0.05, 200) },
  controls: {
    bed: { as: 'field' },
    'sediment.bedload.coefficient': {},
    'sediment.suspended.erosion.coefficient': {},
  },
};

export const damBreak = {
  ...channel,
  initial: { level: `${x} < 4 ? ${DATUM} + 0.6 - 0.01 * ${x}^2 : 0` },
  boundaries: { right: 'open' },
  time: { end: 1.6 },
  observations: { depth: gauges('depth', 0.2, 1.6) },
  controls: { 'friction.n': {} },
};

const heap = `max(0, 0.4 - 0.07 * (${x} - 2.7)^2)`;
const hillside = {
  mesh: line,
  bed: `${DATUM} + 3 * exp(-${x} / 6) + 0.02 * sin(2 * ${x})`,
  boundaries: { right: 'open' },
  time: { end: 1.4 },
  observations: { depth: gauges('depth', 0.1, 1.4) },
};

export const CASES = {
  mud: {
    ...hillside,
    friction: {
      law: 'herschel-bulkley',
      yieldStress: 90,
      consistency: 20,
      flowIndex: 0.4,
      density: 1500,
    },
    initial: { depth: heap },
    controls: { 'friction.yieldStress': {}, 'friction.flowIndex': {} },
  },
  'a debris flow': {
    ...hillside,
    model: 'debris-flow',
    slopeCorrection: true,
    friction: { angle: 30, n: 0.02 },
    porePressure: { dilatancy: {} },
    initial: { thickness: heap, solidFraction: 0.58 },
    controls: { 'friction.angle': {}, 'porePressure.dilatancy.permeability': {} },
  },
  'steep terrain': {
    ...hillside,
    model: 'steep-terrain',
    viscosity: 0.05,
    friction: { drag: 0.04 },
    sediment: { diameter: 0.005, erodibility: 0.01, settlingVelocity: 0.2 },
    initial: { thickness: heap },
    controls: { 'friction.drag': {}, 'sediment.erodibility': {} },
  },
  ...Object.fromEntries(
    ['hllc', 'muscl', 'aroe', 'hlls'].map((scheme) => [`${scheme} in 1D`, island(scheme, line)]),
  ),
  'hllc on a grid': island('hllc', plane),
  'hllc on triangles and quadrilaterals': island('hllc', patchwork),
  'a dam break onto a dry bed': damBreak,
  'a mobile bed': sandyChannel,
  'rain, infiltration, viscosity, a tide and a catchment, with a fixed step': {
    ...channel,
    rain: 2e-3,
    infiltration: { rate: 1e-3, suction: 0.05 },
    viscosity: 0.05,
    boundaries: {
      left: {
        discharge: 0.1,
        runoff: { area: 1e6, rain: 1e-5, x1: 0.3, x3: 0.1, x4: 3600, routingFilling: 0.4 },
      },
      right: { level: `${DATUM + 0.39} + 0.02 * sin(2 * t)` },
    },
    time: { end: 1.45, step: 0.1 },
    observations: { level: gauges('level', DATUM + 0.4, 1.45) },
    controls: { rain: {}, viscosity: {}, 'infiltration.rate': {}, 'boundaries.left.runoff.x3': {} },
  },
  'a rating curve, a spin-up, a mean and a peak': {
    ...channel,
    boundaries: { left: { discharge: 0.3 }, right: { rating: { coefficient: 0.9, datum: DATUM } } },
    time: { end: 1.2, spinUp: 0.6, averageFrom: 0.5 },
    observations: {
      mean: gauges('level', DATUM + 0.38),
      peak: { quantity: 'depth', at: EAST + 3, statistic: 'peak', value: 0.4, sigma: 0.01 },
    },
    controls: { 'boundaries.left.discharge': {}, 'boundaries.right.rating.datum': {} },
  },
  'a steady flow': {
    ...channel,
    time: 'steady',
    observations: { level: gauges('level', DATUM + 0.36) },
    controls: { 'friction.n': { as: 'field' }, 'boundaries.left.discharge': {} },
  },
};

/** Their kernels take too long to compile for every run of the tests. */
export const SLOW_CASES = {
  ...Object.fromEntries(
    SCHEMES.flatMap((scheme) => {
      const name = typeof scheme === 'string' ? scheme : Object.values(scheme).join(', ');
      return [
        [`${name} on a grid`, island(scheme, plane)],
        [`${name} on triangles and quadrilaterals`, island(scheme, patchwork)],
        [`${name} over a mobile bed`, { ...sandyChannel, scheme }],
      ];
    }),
  ),
  'a lagging bedload over rock, with slopes and slumping': {
    ...damBreak,
    scheme: 'aroe',
    sediment: {
      diameter: 0.001,
      thickness: 0.003,
      slumping: { angle: 3 },
      bedload: { law: 'nielsen', slopeEffect: {}, movingLayer: { erosion: 0.1, deposition: 0.02 } },
    },
    observations: { bed: gauges('bed', DATUM - 0.05, 1.6) },
    controls: { 'sediment.bedload.movingLayer.erosion': {}, 'sediment.thickness': {} },
  },
  'a grid of many workgroups': island('hllc', { ...plane, cells: [40, 16] }),
};
