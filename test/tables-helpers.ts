import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { Case } from '../src/case/case.js';
import { readRecords } from '../src/case/columns.js';
import { readTabulated } from '../src/case/tabulated.js';
import { folderWith } from './helpers.js';

export const BASE = { mesh: { x: [0, 10], cells: 10 }, initial: { level: 1 }, time: { end: 60 } };

const plain = (records) =>
  Object.fromEntries(
    Object.entries(records)
      .filter(([, column]) => column instanceof Float64Array)
      .map(([role, column]) => [role, Array.from(column)]),
  );

/** The columns of a file, as an observation with these settings reads them. */
export async function observeFile(file, { start = 0, si = 'm', plan = false, ...given } = {}) {
  const observations = { gauge: { quantity: 'depth', file, ...given } };
  const source = new Case({ ...BASE, time: { start, end: 60 }, observations });
  const settings = source.settings.observations.gauge;
  const roles = plan ? ['time', 'x', 'y', 'sigma'] : ['time', 'x', 'sigma'];
  const wanted = { roles, names: [settings.quantity], unit: si };
  return plain(await readRecords(source, ['observations', 'gauge'], file, settings, wanted));
}

export const saved = (content) => join(folderWith({ 'table.csv': content }), 'table.csv');

export const observe = (content, settings = {}) =>
  observeFile(saved(content), { at: 1, ...settings });

/** The columns of a file, as the field or series at `path` reads them. */
export async function tabulate(file, path, axes, { si = 'm', ...reading } = {}) {
  return plain(await readTabulated(new Case(BASE), path, { file, ...reading }, axes, si));
}

/** An xlsx file. A cell is text, a number, null, `{ days }` for a date, or `{ error }`. */
export function workbook(sheets) {
  const space = 'http://schemas.openxmlformats.org';
  const names = Object.keys(sheets);
  const cell = (value, r) => {
    if (value === null) return '';
    if (typeof value === 'string') return `<c r="${r}" t="inlineStr"><is><t>${value}</t></is></c>`;
    if (value.error) return `<c r="${r}" t="e"><v>${value.error}</v></c>`;
    return `<c r="${r}"${value.days === undefined ? '' : ' s="1"'}><v>${value.days ?? value}</v></c>`;
  };
  const row = (cells, i) =>
    `<row r="${i + 1}">${cells.map((value, j) => cell(value, `${'ABCDEFG'[j]}${i + 1}`)).join('')}</row>`;
  const main = `xmlns="${space}/spreadsheetml/2006/main"`;
  const relations = `${space}/officeDocument/2006/relationships`;
  const parts = {
    'xl/workbook.xml': `<workbook ${main} xmlns:r="${relations}"><sheets>${names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships xmlns="${space}/package/2006/relationships">${names.map((_, i) => `<Relationship Id="r${i}" Type="${relations}/worksheet" Target="worksheets/sheet${i}.xml"/>`).join('')}<Relationship Id="s" Type="${relations}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml': `<styleSheet ${main}><cellXfs count="2"><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
  };
  names.forEach((name, i) => {
    parts[`xl/worksheets/sheet${i}.xml`] =
      `<worksheet ${main}><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`;
  });
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])),
  );
}
