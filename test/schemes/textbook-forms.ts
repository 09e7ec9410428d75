/*
 * The conventional and the pre-balanced form of the shallow-water equations, as Lu and Xie (2016)
 * write them, at first order on a square grid with open sides. It uses none of the project's code.
 */
import { G } from '../exact.js';

const THIN = 1e-6;

/** The pressure in the flux, and the weight of the bed's slope in the source. */
export const FORMS = {
  conventional: {
    pressure: (level, bed) => (G * (level - bed) ** 2) / 2,
    weight: (level, bed) => level - bed,
  },
  prebalanced: {
    pressure: (level, bed) => (G * level * (level - 2 * bed)) / 2,
    weight: (level) => level,
  },
};

const combine = (change, ...vectors) =>
  vectors[0].map((_, k) => change(...vectors.map((vector) => vector[k])));

/** Each takes the states (level, normal and tangential discharge), their flux and the outer speeds. */
export const FLUXES = {
  hll(left, right, flux, slowest, fastest) {
    const [a, b] = [Math.min(slowest, 0), Math.max(fastest, 0)];
    const each = (uL, uR, fL, fR) => (b * fL - a * fR + a * b * (uR - uL)) / (b - a);
    return combine(each, left, right, flux(left), flux(right));
  },
  force(left, right, flux, slowest, fastest) {
    const speed = Math.max(fastest, -slowest);
    const all = [left, right, flux(left), flux(right)];
    const middle = combine((uL, uR, fL, fR) => (uL + uR - (fR - fL) / speed) / 2, ...all);
    const each = (uL, uR, fL, fR, wendroff) => ((fL + fR - speed * (uR - uL)) / 2 + wendroff) / 2;
    return combine(each, ...all, flux(middle));
  },
};

/** The levels after `steps` steps from rest. */
export function march({ pressure, weight }, solver, { beds, levels, size, dx, dt, steps }) {
  let cells = levels.map((level) => [level, 0, 0]);
  const inFrame = ([level, a, b], axis) => (axis ? [level, b, a] : [level, a, b]);

  /** The flux between two cells, and the face's bed, as cell `own` sees them. */
  function face(pair, own, axis) {
    const depths = pair.map((i) => Math.max(cells[i][0] - beds[i], 0));
    const [zL, zR] = pair.map((i) => beds[i]);
    const height = Math.abs(zR - zL);
    const top = (zL + zR + height * Math.min(height / (Math.min(...depths) + 1e-14), 1)) / 2;
    const bed = Math.min(top, cells[own][0]);
    const sides = pair.map((i, k) => {
      const depth = Math.max(cells[i][0] - top, 0);
      const [, u, v] = inFrame(cells[i], axis).map((q) => q / Math.max(depths[k], THIN));
      return { state: [bed + depth, depth * u, depth * v], u, c: Math.sqrt(G * (depth + THIN)) };
    });
    const flux = ([level, q, across]) => {
      const u = level - bed > 1e-12 ? q / (level - bed) : 0;
      return [q, q * u + pressure(level, bed), across * u];
    };
    const slowest = Math.min(...sides.map(({ u, c }) => u - c));
    const fastest = Math.max(...sides.map(({ u, c }) => u + c));
    return { bed, flux: solver(sides[0].state, sides[1].state, flux, slowest, fastest) };
  }

  for (let step = 0; step < steps; step++) {
    cells = cells.map((cell, i) => {
      let next = cell;
      for (const axis of [0, 1]) {
        const [at, stride] = axis ? [Math.floor(i / size), size] : [i % size, 1];
        const back = face([at > 0 ? i - stride : i, i], i, axis);
        const front = face([i, at < size - 1 ? i + stride : i], i, axis);
        const net = combine((a, b) => b - a, back.flux, front.flux);
        net[1] += G * weight(cell[0], (back.bed + front.bed) / 2) * (front.bed - back.bed);
        next = combine((value, loss) => value - (dt / dx) * loss, next, inFrame(net, axis));
      }
      const kept = Math.min(Math.max(next[0] - beds[i], 0) / THIN, 1);
      return [next[0], next[1] * kept, next[2] * kept];
    });
  }
  return cells.map(([level]) => level);
}
