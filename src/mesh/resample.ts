import type { Lattice, Mesh, Outline } from './mesh.js';

/** Values on a lattice, along rows from below, with NaN for gaps. */
export interface Pixels extends Lattice {
  values: Float64Array;
}

/** A point within this share of a pixel from its centre or its edge is taken to lie there. */
const SNAP = 1e-6;

export function latticeExtent({ x, y, dx, dy, columns, rows }: Lattice): Mesh['extent'] {
  return { x: [x, x + columns * dx], y: [y, y + rows * dy] };
}

/** The value of the pixel that holds a point; NaN outside. */
export function pixelAt(
  { x, y, dx, dy, columns, rows, values }: Pixels,
  atX: number,
  atY: number,
): number {
  const index = (at: number, count: number): number =>
    at < -SNAP || at > count + SNAP ? NaN : Math.min(Math.floor(at + SNAP), count - 1);
  return values[index((atY - y) / dy, rows) * columns + index((atX - x) / dx, columns)] ?? NaN;
}

/** Bilinear between the centres of the pixels that have values; NaN in a gap. */
function interpolate(pixels: Pixels, atX: number, atY: number): number {
  const own = pixelAt(pixels, atX, atY);
  if (Number.isNaN(own)) return NaN;
  const { x, y, dx, dy, columns, rows, values } = pixels;
  const position = (at: number, count: number): number => {
    const centre = Math.min(Math.max(at - 0.5, 0), count - 1);
    return Math.abs(centre - Math.round(centre)) < SNAP ? Math.round(centre) : centre;
  };
  const [across, up] = [position((atX - x) / dx, columns), position((atY - y) / dy, rows)];
  let [change, total] = [0, 0];
  for (let row = Math.floor(up); row <= Math.ceil(up); row++) {
    for (let column = Math.floor(across); column <= Math.ceil(across); column++) {
      const value = values[row * columns + column];
      if (Number.isNaN(value)) continue;
      const weight = (1 - Math.abs(row - up)) * (1 - Math.abs(column - across));
      change += weight * (value - own);
      total += weight;
    }
  }
  return own + change / total;
}

/** Sums differences from the first value, so that a uniform raster gives exactly that value. */
class Mean {
  private first = NaN;
  private change = 0;
  private found = 0;
  private sought = 0;

  add(value: number, weight: number): void {
    this.sought += weight;
    if (Number.isNaN(value)) return;
    if (Number.isNaN(this.first)) this.first = value;
    this.change += weight * (value - this.first);
    this.found += weight;
  }

  /** NaN if more than half is missing. */
  get value(): number {
    return 2 * this.found >= this.sought ? this.first + this.change / this.found : NaN;
  }
}

/** The mean over a rectangle about a point, from about one sample a pixel. */
export function meanOverRectangle(
  pixels: Pixels,
  x: number,
  y: number,
  width: number,
  height: number,
): number {
  const samples = (ratio: number, most: number): number =>
    Math.min(Math.max(Math.ceil(ratio - SNAP), 1), 2 * most);
  const [across, up] = [
    samples(width / pixels.dx, pixels.columns),
    samples(height / pixels.dy, pixels.rows),
  ];
  const mean = new Mean();
  for (let row = 0; row < up; row++) {
    for (let column = 0; column < across; column++) {
      const [atX, atY] = [
        x + ((column + 0.5) / across - 0.5) * width,
        y + ((row + 0.5) / up - 0.5) * height,
      ];
      mean.add(interpolate(pixels, atX, atY), 1);
    }
  }
  return mean.value;
}

/** The mean over a convex cell, from the centres of similar triangles no larger than a pixel. */
export function meanOverCell(pixels: Pixels, { x, y, cells }: Outline, cell: number): number {
  const [first, ...others] = cells[cell];
  const fan = others.slice(1).map((last, i) => {
    const [ax, ay, bx, by] = [
      x[others[i]] - x[first],
      y[others[i]] - y[first],
      x[last] - x[first],
      y[last] - y[first],
    ];
    return { ax, ay, bx, by, area: (ax * by - ay * bx) / 2 };
  });
  const cellArea = fan.reduce((sum, { area }) => sum + area, 0);
  const pixelCount = Math.min(cellArea / (pixels.dx * pixels.dy), 4 * pixels.values.length);
  if (pixelCount <= 1 + SNAP) {
    const offset = (one: 'ax' | 'ay', other: 'bx' | 'by'): number =>
      fan.reduce((sum, part) => sum + part.area * (part[one] + part[other]), 0) / (3 * cellArea);
    return interpolate(pixels, x[first] + offset('ax', 'bx'), y[first] + offset('ay', 'by'));
  }
  const parts = Math.ceil(Math.sqrt(pixelCount));
  const mean = new Mean();
  for (const { ax, ay, bx, by, area } of fan) {
    const add = (a: number, b: number): void =>
      mean.add(
        interpolate(
          pixels,
          x[first] + (a * ax + b * bx) / parts,
          y[first] + (a * ay + b * by) / parts,
        ),
        area,
      );
    for (let i = 0; i < parts; i++) {
      for (let j = 0; i + j < parts; j++) {
        add(i + 1 / 3, j + 1 / 3);
        if (i + j < parts - 1) add(i + 2 / 3, j + 2 / 3);
      }
    }
  }
  return mean.value;
}

/** Joins blocks of `factor` by `factor` pixels, from the lower left. A part block is left out. */
export function coarsen(pixels: Pixels, factor: number): Pixels {
  if (factor === 1) return pixels;
  const [columns, rows] = [pixels.columns, pixels.rows].map((count) => Math.floor(count / factor));
  const values = new Float64Array(columns * rows).map((_, block) => {
    const corner = factor * (Math.floor(block / columns) * pixels.columns + (block % columns));
    const mean = new Mean();
    for (let row = 0; row < factor; row++)
      for (let column = 0; column < factor; column++)
        mean.add(pixels.values[corner + row * pixels.columns + column], 1);
    return mean.value;
  });
  return { ...pixels, dx: factor * pixels.dx, dy: factor * pixels.dy, columns, rows, values };
}
