/*
 * How a model says what it reads from a case. A physical value is declared once; its schema, its
 * units, its use as a control and its line in the reference all follow from that.
 */
import { z } from 'zod';
import type { Mesh } from '../mesh/mesh.js';
import type { Tensor } from '../tensor/tensor.js';
import { amountSchema, arraySchema, readingShape } from './reading.js';
import { section } from './section.js';

export interface Declaration {
  description: string;
  /** An SI unit, or the empty string. */
  unit: string;
  /** The unit in a 1D channel without a width, if it differs. */
  unitPerWidth?: string;
  /** The unit in a 1D channel with a width, if it differs. */
  unitInChannel?: string;
  /** Values outside this are refused, and a control stays inside it. */
  limits?: readonly [number, number];
  /** Zero is refused too. */
  positive?: boolean;
  /** Known only to a factor, and so calibrated on a log scale. */
  logarithmic?: boolean;
  /** Values outside this get a warning. */
  plausible?: readonly [number, number];
  /** Sensitivity maps show it. */
  mapped?: boolean;
  /** Belongs to the method and not to the physics, so it cannot be a control. */
  numerical?: boolean;
}

export const NON_NEGATIVE = [0, Infinity] as const;

export function unitOf(
  {
    unit,
    unitPerWidth,
    unitInChannel,
  }: Pick<Declaration, 'unit' | 'unitPerWidth' | 'unitInChannel'>,
  mesh: Mesh,
): string {
  if (mesh.dimension === 2) return unit;
  return (mesh.width ? unitInChannel : unitPerWidth) ?? unit;
}

const tabulatedShape = {
  file: z.string().optional(),
  ...readingShape,
  points: z.array(z.array(amountSchema)).optional().describe('Rows written in place of a file'),
};

function oneSource(keys: string[]): [(value: object) => boolean, string] {
  const message = `give exactly one of ${keys.join(', ')}`;
  return [(value) => keys.filter((key) => key in value).length === 1, message];
}

export const fieldSchema = z
  .union(
    [
      z.number(),
      z.string(),
      arraySchema,
      section({
        ...tabulatedShape,
        zones: z.record(z.string(), amountSchema).optional().describe('A value for each zone'),
        default: amountSchema
          .optional()
          .describe("The value outside those zones, or a raster's data"),
      }).refine(...oneSource(['file', 'points', 'zones'])),
    ],
    { error: 'expected a number, an expression in x and y, or { file: }' },
  )
  .meta({ id: 'field' });

const tableSchema = section(tabulatedShape).refine(...oneSource(['file', 'points']));

const seriesSchema = z
  .union([z.number(), z.string(), tableSchema], {
    error: 'expected a number, an expression in t, or { file: }',
  })
  .meta({ id: 'series' });

export type Kind = 'constant' | 'field' | 'series' | 'curve';
export type Written = z.output<typeof fieldSchema>;

/** A physical value as the case wrote it. */
export class Physical<K extends Kind = Kind> {
  constructor(
    readonly kind: K,
    readonly declaration: Declaration,
    readonly written: Written,
  ) {}
}

function declarer<K extends Kind, Input extends Written>(kind: K, schema: z.ZodType<Input, Input>) {
  return (declaration: Declaration): z.ZodType<Physical<K>, Input> =>
    schema
      .transform((written) => new Physical(kind, declaration, written))
      .meta({ description: declaration.description, kind, unit: declaration.unit });
}

/** One number. */
export const constant = declarer('constant', amountSchema);
/** A value in every cell. */
export const field = declarer('field', fieldSchema);
/** A value that may change in time. */
export const series = declarer('series', seriesSchema);

/** A table of values against water level. */
export const curve = declarer('curve', tableSchema);

export interface Series {
  /** A time from the start of the run, or for a curve a level. */
  at(position: Tensor): Tensor;
}

/** Settings with each physical value replaced by tensors, which may depend on controls. */
export type Bound<Settings> =
  Settings extends Physical<'series' | 'curve'>
    ? Series
    : Settings extends Physical
      ? Tensor
      : Settings extends (...inputs: never[]) => unknown
        ? Settings
        : Settings extends object
          ? { [Key in keyof Settings]: Bound<Settings[Key]> }
          : Settings;
