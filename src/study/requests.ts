import { closest } from 'fastest-levenshtein';
import type { Path } from '../case/case.js';
import { type Measurement, readMeasurements } from '../case/observations.js';
import { type Surroundings, readSample } from '../case/samples.js';
import type { PlaceSettings } from '../case/schema.js';
import { unitOf } from '../models/declare.js';
import type { System } from '../models/model.js';
import { type ErrorModel, readErrorModel } from './comparison.js';
import type { Request } from './gauge.js';

export interface NamedRequest extends Request {
  name: string;
  unit: string;
}

export interface Observation extends NamedRequest {
  samples: Measurement[];
  errors: ErrorModel;
}

/** The width of the band over which a threshold is blurred, as a share of it, and at most. */
const ARRIVAL_BAND = { share: 0.1, most: 0.01 };

function describe(
  { source, mesh }: Surroundings,
  system: System,
  path: Path,
  { quantity, statistic, threshold }: PlaceSettings,
  isSection: boolean,
): Omit<NamedRequest, 'samples'> {
  const name = String(path.at(-1));
  if (!Object.hasOwn(system.quantities, quantity)) {
    const known = Object.keys(system.quantities);
    throw source.error(
      [...path, 'quantity'],
      `this case has no "${quantity}"; the nearest is "${closest(quantity, known)}", of ${known.join(', ')}`,
    );
  }
  const declared = system.quantities[quantity];
  const unit = isSection && declared.flux ? declared.unitInChannel! : unitOf(declared, mesh);
  if ((statistic === 'arrival') !== (threshold !== undefined)) {
    throw source.error(path, 'statistic: arrival and threshold go together');
  }
  if (threshold === undefined)
    return { name, quantity, unit, statistic: statistic && { kind: 'peak' } };
  const value = source.amount([...path, 'threshold'], threshold, unit);
  const band = Math.min(ARRIVAL_BAND.share * Math.abs(value) || Infinity, ARRIVAL_BAND.most);
  return { name, quantity, unit: 's', statistic: { kind: 'arrival', threshold: value, band } };
}

export async function readObservations(
  surroundings: Surroundings,
  system: System,
): Promise<Observation[]> {
  const observations: Observation[] = [];
  for (const [name, given] of Object.entries(surroundings.source.settings.observations)) {
    const isSection = Boolean(given.section ?? given.columns?.x2 ?? given.data?.x2);
    const request = describe(surroundings, system, ['observations', name], given, isSection);
    const samples = await readMeasurements(surroundings, name, given, request.unit);
    const errors = readErrorModel(surroundings.source, name, samples);
    observations.push({ ...request, samples, errors });
  }
  return observations;
}

export function readOutputs(surroundings: Surroundings, system: System): NamedRequest[] {
  return Object.entries(surroundings.source.settings.outputs).map(([name, given]) => ({
    ...describe(surroundings, system, ['outputs', name], given, Boolean(given.section)),
    samples: [readSample(surroundings, ['outputs', name], given)],
  }));
}
