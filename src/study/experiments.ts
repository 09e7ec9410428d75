import { Case, type Path } from '../case/case.js';
import { splitPath, startsWith } from '../case/paths.js';
import { InputError } from '../errors.js';
import type { StudyOptions } from './options.js';
import { type Run, readRun } from './run.js';

/** A further run with the controls of the case. Its observations are named `name.observation`. */
export interface Experiment extends Run {
  name: string;
}

const OF_THE_WHOLE_STUDY = [
  'assimilation',
  'controls',
  'experiments',
  'model',
  'optimiser',
  'outputs',
  'seed',
  'snapshots',
  'uncertainty',
];

/** What the unknowns of each kind of control are laid out on. */
const SUPPORTS: Record<string, Path[]> = {
  number: [],
  zones: [['mesh'], ['zones']],
  field: [['mesh']],
  series: [['time', 'start']],
};

export async function readExperiments(base: Run, options: StudyOptions): Promise<Experiment[]> {
  const { source } = base;
  const experiments: Experiment[] = [];
  for (const name of Object.keys(source.settings.experiments)) {
    if (options.maps) throw source.error(['experiments'], '--maps takes a single experiment');
    if (!/^[\w-]+$/.test(name))
      throw source.error(['experiments', name], 'a name may hold letters, digits, - and _ only');
    const run = await readExperiment(base, name, options);
    const observations = run.observations.map((each) => ({
      ...each,
      name: `${name}.${each.name}`,
    }));
    const clash = observations.find((each) =>
      Object.hasOwn(source.settings.observations, each.name),
    );
    if (clash) throw source.error(['observations', clash.name], 'an experiment has this name too');
    experiments.push({ ...run, name, observations });
  }
  return experiments;
}

async function readExperiment(base: Run, name: string, { data }: StudyOptions): Promise<Run> {
  const { source, controls } = base;
  const place = ['experiments', name];
  const set = source.settings.experiments[name];
  const changes = Object.keys(set).map((key) => ({
    key,
    path: source.within([...place, key], () => splitPath(key, source.data)),
  }));
  for (const { key, path } of changes) {
    const reason = objectionTo(path, base);
    if (reason) throw source.error([...place, key], reason);
  }
  try {
    const own = new Case(source.data, { set, data }, source.origin, source.model);
    const warn = (message: string): void => base.warn(`experiments.${name}: ${message}`);
    const run = await readRun(own, warn, { shared: controls });
    // The fitted case is written somewhere else, and must find these files from there.
    for (const { path, found } of own.files.values()) {
      const change = changes.findLast((each) => startsWith(path, each.path));
      const where = change ? [...place, change.key, ...path.slice(change.path.length)] : path;
      source.files.set(where.join('.'), { path: where, found });
    }
    return run;
  } catch (error) {
    if (!(error instanceof InputError) || error.location.file !== source.origin?.file) throw error;
    throw source.error(place, error.reason.replace(/ \(from --set\)$/, ''));
  }
}

function objectionTo(path: Path, { controls }: Run): string | undefined {
  if (OF_THE_WHOLE_STUDY.includes(String(path[0]))) return 'this is the same for all experiments';
  const overlaps = (other: Path): boolean => startsWith(path, other) || startsWith(other, path);
  for (const { name, valuePath, subject } of controls) {
    if (overlaps(valuePath))
      return `this would replace the control ${name}, which all experiments share; give the path of each value that differs`;
    const support = SUPPORTS[subject.settings.as].find(overlaps);
    if (support) return `the experiments share ${name}, so they must share ${support.join('.')}`;
  }
  return undefined;
}
