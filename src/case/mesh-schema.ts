import { z } from 'zod';
import { fieldSchema } from '../models/declare.js';
import { amountSchema as amount, pairSchema as pair } from '../models/reading.js';
import { section } from '../models/section.js';

const count = z.int().positive();
const label = z.union([z.string(), z.number()]);
const vertices = z.array(pair).min(3, 'a polygon needs at least three vertices');

const regionSchema = z
  .union(
    [
      z.string(),
      vertices,
      section({
        polygon: vertices.optional().describe('Vertices, as [x, y]'),
        file: z
          .string()
          .optional()
          .describe('A table of vertices, GeoJSON, or a raster of classes'),
        property: z.string().optional().describe('The property that names GeoJSON features'),
        class: z
          .union([label, z.array(label).min(1)])
          .optional()
          .describe(
            "Only these features or classes; without a file, these of the mesh's materials",
          ),
      }).refine(
        (given) =>
          given.polygon
            ? Object.keys(given).length === 1
            : (given.file ?? given.class) !== undefined,
        'give a polygon alone, a file, or a class',
      ),
    ],
    { error: 'expected a condition in x and y, a list of vertices, or { file: }' },
  )
  .meta({ id: 'region' });

/** The keys that go with each way of giving a mesh, besides those that go with all. */
const KEYS_WITH = {
  file: ['x', 'y', 'coarsen', 'missing', 'cli', 'unit', 'lengthUnit', 'offset'],
  nodes: ['elements'],
  cells: ['x', 'y', 'width'],
};
const COMMON_KEYS = ['boundaries', 'mask', 'obstacles'];

export const meshSchema = section({
  x: pair.optional().describe('First and last x; with a raster, the part to keep'),
  y: pair.optional().describe('First and last y; leave it out in 1D'),
  cells: z
    .union([count, z.array(count).min(1).max(2)], {
      error: 'expected a whole number, or two in 2D',
    })
    .optional()
    .describe('Number of cells along x, and along y'),
  width: fieldSchema.optional().describe('Width of a 1D channel'),
  file: z.string().optional().describe('A Gmsh, 2dm, SRH-2D or Selafin mesh, or a terrain raster'),
  cli: z
    .string()
    .optional()
    .describe("TELEMAC's boundary file; by default the one beside the mesh"),
  coarsen: count
    .optional()
    .describe("Join this many of a raster's pixels, each way, into one cell"),
  missing: z
    .union([z.number(), z.array(z.number())])
    .optional()
    .describe('Numbers that mark no data in a raster, besides its own'),
  unit: z.string().optional().describe("Unit of the file's elevations"),
  lengthUnit: z.string().optional().describe("Unit of the file's x and y"),
  offset: amount.optional().describe("Added to the file's elevations"),
  nodes: z.array(z.array(z.number()).min(2).max(3)).optional().describe('Each [x, y] or [x, y, z]'),
  elements: z
    .array(z.array(z.int().nonnegative()).min(3).max(8))
    .min(1)
    .optional()
    .describe('The corners of each cell, as positions in nodes counted from 0'),
  boundaries: z
    .record(z.string(), regionSchema)
    .optional()
    .describe('Further boundaries, by where the middles of their faces lie'),
  mask: z
    .string()
    .optional()
    .describe('A condition in x and y that is true where there is no cell'),
  obstacles: z.array(regionSchema).optional().describe('Polygons in which there is no cell'),
}).superRefine((mesh, context) => {
  const complain = (key: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [key], message });
  const has = (key: string): boolean => mesh[key as keyof typeof mesh] !== undefined;
  const kind = has('file') ? 'file' : has('nodes') || has('elements') ? 'nodes' : 'cells';
  const allowed = [kind, ...KEYS_WITH[kind], ...COMMON_KEYS];
  for (const key of Object.keys(mesh))
    if (has(key) && !allowed.includes(key)) complain(key, `this does not go with mesh.${kind}`);
  for (const key of { file: [], nodes: ['nodes', 'elements'], cells: ['x', 'cells'] }[kind])
    if (!has(key)) complain(key, 'this key is required');
});

export const zonesSchema = z
  .record(z.string(), regionSchema)
  .default({})
  .describe(
    'Named regions; a cell joins the first that holds it. The keys file and property take every zone of a class raster or of GeoJSON',
  );

export type Region = z.output<typeof regionSchema>;
