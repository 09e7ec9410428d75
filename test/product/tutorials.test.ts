/* Follows each tutorial as it is written, and holds it to the figures that it gives. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { ROOT, folderWith, rms } from '../helpers.js';

const NPX = 'npx() { shift; "$NODE" "$THALWEG" "$@"; }';

/** Saves each block whose fence names a file, and runs each block of shell. */
function follow(name) {
  const page = readFileSync(join(ROOT, `docs/tutorial-${name}.md`), 'utf8');
  const cwd = folderWith();
  const env = { ...process.env, NODE: process.execPath, THALWEG: join(ROOT, 'dist/cli/main.js') };
  for (const [, language, file, text] of page.matchAll(/^```(\w+) ?(.*)\n([^]*?)^```/gm)) {
    if (language !== 'sh') writeFileSync(join(cwd, file), text);
    else execFileSync('sh', ['-ec', `${NPX}\n${text}`], { cwd, env, stdio: 'pipe' });
  }
  const read = (...path) => readFileSync(join(cwd, 'out', ...path), 'utf8');
  return {
    result: (folder) => JSON.parse(read(folder, 'result.json')),
    table: (...path) => parse(read(...path), { columns: true, cast: true }),
    /** The figures stand for the #s of the sentence, and must be right to their last digit. */
    says(sentence, ...values) {
      const figures = new RegExp(sentence.replaceAll('#', '([\\d.]+)')).exec(page).slice(1);
      const digitsOf = (figure) => figure.split('.')[1]?.length ?? 0;
      expect(values.map((value, i) => value.toFixed(digitsOf(figures[i])))).toEqual(figures);
    },
  };
}

test('sediment constants from a flume', () => {
  const { result, says } = follow('sediment');
  const { observations, controls } = result('flume');
  const { initialRmse, rmse } = observations.survey;
  expect(rmse).toBeLessThan(0.003);
  expect(Object.values(controls).map(({ identifiable }) => identifiable)).toEqual([true, true]);
  says('falls from # mm to # mm', 1000 * initialRmse, 1000 * rmse);
  says('is now # mm', 1000 * result('finer').observations.survey.rmse);
});

test('a bed from levels', () => {
  const { result, table, says } = follow('bed');
  const cells = table('bump', 'control-bed.csv');
  const error = rms(cells.map(({ x, value }) => value - Math.max(0.2 - 0.05 * (x - 10) ** 2, 0)));
  expect(error).toBeLessThan(0.005);
  const crest = Math.max(...cells.map(({ value }) => value));
  says('crest at # m, and the whole bed to # mm', crest, 1000 * error);
  const { initialRmse, rmse } = result('planned').twin.controls.bed;
  says('falls from # mm to # mm', 1000 * initialRmse, 1000 * rmse);
});

test('sensitivities of a river', () => {
  const { result, table, says } = follow('sensitivity');
  const predicted = table('river', 'sensitivity.csv').reduce(
    (total, cell) => total + 0.001 * cell['friction.n'] * cell.area,
    0,
  );
  const rise = result('rougher').outputs.town.value - result('river').outputs.town.value;
  expect(Math.abs(predicted / rise - 1)).toBeLessThan(0.02);
  says('level by # mm', 1000 * predicted);
  says('rises by # mm', 1000 * rise);
  const shares = Object.entries(result('ranked').global.controls);
  expect(shares.sort(([, a], [, b]) => b.total - a.total)[0][0]).toBe('friction.n in channel');
});
