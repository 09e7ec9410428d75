import type { Mesh } from '../../mesh/mesh.js';
import { formatNumber, shortened } from '../format.js';
import { type Content, element } from '../markup.js';
import type { Scale } from './axis.js';
import { COLOUR_BAR_HEIGHT, colourBar } from './colour-bar.js';
import { type ColourScale, INK, OUTSIDE, type ScaleKind, colourScale } from './colours.js';
import {
  AXIS_HEIGHT,
  type Box,
  type Figure,
  TITLE_HEIGHT,
  WIDTH,
  axes,
  figure,
  label,
  leftMargin,
  timeFrames,
  verticalTicks,
} from './frame.js';
import { pngAddress } from './png.js';
import { type Raster, rasterOf, shadesOf } from './raster.js';
import { thinDots } from './thin.js';

interface Gauge {
  name: string;
  x: number;
  y: number;
}

/** Larger meshes become images. */
const MOST_POLYGONS = 4000;
/** A polygon adds about as much to the page as this many cells of a grid. */
const POLYGON_COST = 80;
const SIDE = { least: 60, tallest: 480 };
const MOST_AT_HALF_WIDTH = 50_000;
const MOST_NAMES = 12;

/** Draws values on the cells of one 2D mesh, to scale unless it is a thin strip. */
export class MapDrawer {
  private readonly width: number;
  private readonly box: Box;
  private readonly axes: { x: Scale; y: Scale; content: Content };
  private readonly rasters: Raster[] = [];
  private readonly polygons?: string[];

  constructor(
    private readonly mesh: Mesh,
    private readonly gauges: Gauge[] = [],
  ) {
    const { extent } = mesh;
    const aspect = (extent.x[1] - extent.x[0]) / (extent.y[1] - extent.y[0]);
    this.width = aspect > 1.5 || mesh.cellCount > MOST_AT_HALF_WIDTH ? WIDTH.full : WIDTH.half;
    const ticks = verticalTicks(extent.y, Math.min(this.width / aspect, SIDE.tallest) * 0.8);
    const left = leftMargin(ticks);
    const trueWidth = Math.min(this.width - left - 14, SIDE.tallest * aspect);
    const [width, height] = [trueWidth, trueWidth / aspect].map((side) =>
      Math.max(side, SIDE.least),
    );
    const stretch = (height / width) * aspect;
    const factor = Math.max(stretch, 1 / stretch);
    const remark = `; ${stretch > 1 ? 'y' : 'x'} is stretched ${formatNumber(factor, 2)} times`;
    this.box = { x: left, y: TITLE_HEIGHT, width, height };
    this.axes = axes(
      this.box,
      { label: `x (m)${factor > 1.05 ? remark : ''}`, range: extent.x },
      { label: 'y (m)', range: extent.y, ticks },
      false,
    );
    if (mesh.grid || mesh.cellCount > MOST_POLYGONS) return;
    const { x, y, cells } = mesh.outline();
    const corner = (i: number): string =>
      `${this.axes.x(x[i]).toFixed(1)} ${this.axes.y(y[i]).toFixed(1)}`;
    this.polygons = cells.map((corners) => `M${corners.map(corner).join(' ')}z`);
  }

  /** The work and the bytes that one frame takes, as a number of cells of a grid. */
  get frameCost(): number {
    const { cellCount } = this.mesh;
    if (this.polygons) return POLYGON_COST * cellCount;
    return Math.max(this.raster(1).cellOf.length / 2, cellCount);
  }

  /** One array for each of `times`, or a single one. `blank` says what NaN stands for. */
  cells(
    title: string,
    kind: ScaleKind,
    frames: Float64Array[],
    { times = [] as string[], blank = 'none' } = {},
  ): Figure {
    const scale = colourScale(kind, frames);
    const layers = frames.map((values) => this.paint(values, scale, frames.length > 1 ? 1 : 2));
    const timed = layers.map((content, i) => ({ time: times[i], content }));
    return this.framed(
      title,
      scale,
      [layers.length > 1 ? timeFrames(this.box, timed) : layers, this.gaugeMarks()],
      frames.some((values) => values.includes(NaN)) ? blank : undefined,
    );
  }

  /** Signed values at points, over the shape of the mesh. */
  points(title: string, x: Float64Array, y: Float64Array, values: Float64Array): Figure {
    const scale = colourScale('signed', [values]);
    const size = Math.min(
      Math.max(Math.sqrt((this.box.width * this.box.height) / x.length / 4), 3),
      10,
    );
    // Where dots would hide each other, the largest value is kept.
    const order = Array.from(values.keys()).sort(
      (a, b) => Math.abs(values[b]) - Math.abs(values[a]),
    );
    const [east, north] = [x, y].map((all) => order.map((row) => all[row]));
    const kept = thinDots(east, north, this.axes.x, this.axes.y, size).reverse();
    const dots = kept.map((i): [number, string] => [
      scale.shadeOf(values[order[i]]),
      `M${this.axes.x(east[i]).toFixed(1)} ${this.axes.y(north[i]).toFixed(1)}h0`,
    ]);
    const shape = this.paint(new Float64Array(this.mesh.cellCount).fill(NaN), scale, 1);
    return this.framed(title, scale, [shape, byShade(dots, scale, size)]);
  }

  private framed(title: string, scale: ColourScale, content: Content, blank?: string): Figure {
    const below = Math.ceil(this.box.y + this.box.height + AXIS_HEIGHT + 4);
    return figure(title, this.width, below + COLOUR_BAR_HEIGHT, [
      content,
      this.axes.content,
      colourBar(scale, this.box.x, below, blank),
    ]);
  }

  private raster(sharpness: number): Raster {
    const { width, height } = this.box;
    return (this.rasters[sharpness] ??= rasterOf(this.mesh, sharpness * width, sharpness * height));
  }

  private paint(values: Float64Array, scale: ColourScale, sharpness: number): Content {
    if (this.polygons) {
      const cells = this.polygons.map((d, i): [number, string] => [scale.shadeOf(values[i]), d]);
      // A hairline of the cell's own colour hides the seams.
      return byShade(cells, scale, 0.5);
    }
    const raster = this.raster(sharpness);
    return element('image', {
      ...this.box,
      preserveAspectRatio: 'none',
      style: 'image-rendering:optimizeSpeed;image-rendering:pixelated',
      href: pngAddress(shadesOf(raster, values, scale), raster.columns, scale.palette),
    });
  }

  private gaugeMarks(): Content {
    const halo = { stroke: '#fff', 'stroke-width': 2.5, 'paint-order': 'stroke', 'font-size': 11 };
    return this.gauges.map(({ name, x, y }) => {
      const [cx, cy] = [this.axes.x(x), this.axes.y(y)];
      const isNearEdge = cx > this.width - 90;
      return [
        element(
          'circle',
          { cx, cy, r: 2.5, fill: '#fff', stroke: INK.text },
          element('title', {}, name),
        ),
        this.gauges.length <= MOST_NAMES &&
          label(cx + (isNearEdge ? -5 : 5), cy + 4, shortened(name, 12), {
            ...halo,
            'text-anchor': isNearEdge && 'end',
          }),
      ];
    });
  }
}

/** One path for each colour, which is far lighter than one for each shape. */
function byShade(shapes: [number, string][], { palette }: ColourScale, stroke: number): Content {
  const paths = Array<string>(OUTSIDE).fill('');
  for (const [shade, d] of shapes) paths[shade] += d;
  return element(
    'g',
    { 'stroke-width': stroke, 'stroke-linecap': 'round', 'stroke-linejoin': 'round' },
    paths.map((d, shade) => {
      const colour = d && palette[shade].formatHex();
      return d && element('path', { d, fill: colour, stroke: colour });
    }),
  );
}
