/* The case with its fitted values, as data and as calibrated.yaml. */
import { relative, resolve, sep } from 'node:path';
import { Document, isCollection, isScalar, parseDocument } from 'yaml';
import { type Path, withValue } from '../case/paths.js';
import type { CaseData } from '../case/schema.js';
import { zip } from '../tensor/state.js';
import { type ControlState, controlFileName, controlTable } from './control-results.js';
import type { Problem } from './problem.js';
import type { Calibrated } from './result.js';

export function calibratedCase(problem: Problem, states: readonly ControlState[]): Calibrated {
  const { source } = problem;
  const changes: [Path, unknown][] = [...source.replaced];
  const isFitted = (path: Path): boolean =>
    states.some(({ control }) => `${path.join('.')}.`.startsWith(`${control.name}.`));
  const files = [...source.files.values()]
    .filter(({ path }) => !isFitted(path))
    .map(({ path, found }): [Path, string] => [path, resolve(found)]);
  let data = files.reduce(
    (written: unknown, [path, file]) => withValue(written, path, file),
    source.data,
  );
  const change = (path: Path, stored: unknown, inMemory = stored): void => {
    changes.push([path, stored]);
    data = withValue(data, path, inMemory);
  };

  for (const state of states) {
    const { valuePath, name, zones, start, subject } = state.control;
    const table = controlTable(state, problem);
    if (table) {
      const points = table.time && {
        points: Array.from(table.time, (time, i) => [time, table.value[i]]),
      };
      change(valuePath, { file: controlFileName(name) }, points ?? table.value);
    } else if (zones)
      change(valuePath, { zones: zip(zones, [...state.values]), ...zoneDefault(state, problem) });
    else change(valuePath, state.values[0]);
    // A prior that was centred on the start must not follow the fit.
    const { prior } = subject.settings;
    const isUniform = start.every((value) => value === start[0]);
    if (prior && prior.mean === undefined && isUniform)
      change([...subject.path, 'prior', 'mean'], start[0]);
  }
  return { data: data as CaseData, changes, files, text: source.origin?.document.toString() };
}

function zoneDefault({ targets }: ControlState, { zones }: Problem): { default?: number } {
  const outside = zones.ofCell.indexOf(-1);
  return outside < 0 ? {} : { default: targets[outside] };
}

/** The formula of a custom law cannot be written down. */
function withoutFunctions(_: unknown, value: unknown): unknown {
  return typeof value === 'function' ? undefined : value;
}

export function formatCalibrated(
  { text, data, changes, files }: Calibrated,
  folder: string,
): string {
  // With aliases, changing one value would change all that share it.
  const isEditable =
    text !== undefined && !/[\s[{,]\*\w/.test(text.replace(/"[^"]*"|'[^']*'|#.*/g, ''));
  const document = isEditable
    ? parseDocument(text)
    : new Document(data, withoutFunctions, { aliasDuplicateObjects: false });
  const portable = (file: string): string => relative(resolve(folder), file).replaceAll(sep, '/');
  for (const [path, value] of changes) place(document, path, value);
  for (const [path, file] of files) place(document, path, portable(file));
  return document.toString({ lineWidth: 0 });
}

function place(document: Document, path: Path, value: unknown): void {
  const keys: unknown[] = [];
  for (const key of path) {
    if (!isCollection(document.getIn(keys, true))) document.setIn(keys, document.createNode({}));
    // YAML reads a key such as 1 as a number.
    keys.push(document.hasIn([...keys, Number(key)]) ? Number(key) : key);
  }
  const old = document.getIn(keys, true);
  if (value === null && typeof path.at(-1) === 'string') document.deleteIn(keys);
  else {
    const node = document.createNode(value, withoutFunctions, { flow: true });
    if (isScalar(old) || isCollection(old)) node.comment = old.comment;
    document.setIn(keys, node);
  }
}
