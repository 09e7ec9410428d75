import type { Mesh, Outline } from '../../mesh/mesh.js';
import { type Scale, scaleOf } from './axis.js';
import { type ColourScale, OUTSIDE } from './colours.js';

/** Pixels over the extent of a mesh, counted along rows from below. */
export interface Raster {
  columns: number;
  rows: number;
  /** The cell that each pixel shows, or -1. */
  cellOf: Int32Array;
  /** The pixel that holds each cell's centre, if cells may share one. */
  pixelOf?: Int32Array;
}

/** A grid that is no finer than the given size gets one pixel for each cell. */
export function rasterOf(mesh: Mesh, mostColumns: number, mostRows: number): Raster {
  const { grid, extent, cellCount } = mesh;
  const columns = Math.min(grid?.columns ?? Infinity, Math.ceil(mostColumns));
  const rows = Math.min(grid?.rows ?? Infinity, Math.ceil(mostRows));
  const raster = { columns, rows, cellOf: new Int32Array(columns * rows).fill(-1) };
  const [across, up] = [scaleOf(extent.x, [0, columns]), scaleOf(extent.y, [0, rows])];
  if (!grid) fillCells(raster, mesh.outline(), across, up);
  const pixelOf = new Int32Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) {
    const pixel = Math.floor(up(mesh.y[cell])) * columns + Math.floor(across(mesh.x[cell]));
    pixelOf[cell] = pixel;
    if (raster.cellOf[pixel] < 0) raster.cellOf[pixel] = cell;
  }
  return columns === grid?.columns && rows === grid.rows ? raster : { ...raster, pixelOf };
}

/** Gives each pixel the cell under its centre. */
function fillCells({ columns, cellOf }: Raster, outline: Outline, across: Scale, up: Scale): void {
  const [x, y] = [outline.x.map(across), outline.y.map(up)];
  const crossings: number[] = [];
  outline.cells.forEach((corners, cell) => {
    let [bottom, top] = [Infinity, -Infinity];
    for (const corner of corners) {
      bottom = Math.min(bottom, y[corner]);
      top = Math.max(top, y[corner]);
    }
    for (let level = Math.round(bottom) + 0.5; level <= top; level++) {
      let count = 0;
      let from = corners[corners.length - 1];
      for (const to of corners) {
        if (y[from] < level !== y[to] < level) {
          const at = x[from] + ((level - y[from]) / (y[to] - y[from])) * (x[to] - x[from]);
          let place = count++;
          for (; place > 0 && crossings[place - 1] > at; place--)
            crossings[place] = crossings[place - 1];
          crossings[place] = at;
        }
        from = to;
      }
      const start = (level - 0.5) * columns;
      for (let i = 0; i < count; i += 2)
        cellOf.fill(cell, start + Math.round(crossings[i]), start + Math.round(crossings[i + 1]));
    }
  });
}

/** Each pixel's place in the palette. A cell that stands out is never lost among its neighbours. */
export function shadesOf(
  { cellOf, pixelOf }: Raster,
  values: ArrayLike<number>,
  { shadeOf, ordinary }: ColourScale,
): Uint8Array {
  const shown = pixelOf ? cellOf.slice() : cellOf;
  for (let cell = 0; pixelOf && cell < pixelOf.length; cell++) {
    const held = values[shown[pixelOf[cell]]];
    if (Math.abs(values[cell] - ordinary) > Math.abs(held - ordinary) || Number.isNaN(held))
      shown[pixelOf[cell]] = cell;
  }
  const shades = new Uint8Array(shown.length);
  for (let pixel = 0; pixel < shades.length; pixel++)
    shades[pixel] = shown[pixel] < 0 ? OUTSIDE : shadeOf(values[shown[pixel]]);
  return shades;
}
