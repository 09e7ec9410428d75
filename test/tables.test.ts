import { truncateSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { Case } from '../src/case/case.js';
import { readRecords } from '../src/case/columns.js';
import { InputError } from '../src/errors.js';
import { formatCsv } from '../src/io/csv.js';
import { splitLine } from '../src/io/delimited.js';
import { parseTable } from '../src/io/read-table.js';
import { decodeText } from '../src/io/text.js';
import { BASE, observe, observeFile, saved, tabulate, workbook } from './tables-helpers.js';

const CLEAN = { time: [0, 60], value: [0.35, 1.5] };
const TEXT = 'time,depth\n0,0.35\n60,1.5\n';
const seeded = { seed: 7, numRuns: Number(process.env.RUNS ?? 300) };

describe('a table gives the clean result', () => {
  test.each([
    ['with a byte-order mark', `\uFEFF${TEXT}`],
    ['in UTF-16', iconv.encode(TEXT, 'utf-16le', { addBOM: true })],
    ['in UTF-16 without a mark', iconv.encode(TEXT, 'utf-16be')],
    ['in a code page', iconv.encode('Zeit;Höhe (µm)\n0;350000\n60;1500000\n', 'cp1252')],
    ['with a unit on a line of its own', 't (s),h (m)\ntime,depth\n0,0.35\n60,1.5\n'],
    ['with a name that is a unit of pressure', 'time,depth sand bar\n0,0.35\n60,1.5\n'],
    ['with old line ends', TEXT.replaceAll('\n', '\r')],
    ['with decimal commas', 'TIME;Depth\n0;0,35\n60;1,5'],
    ['with decimal commas among blanks', 'time depth\n0 0,35\n60 1,5\n'],
    ['with quoted decimal commas', 'time,depth\n"0","0,35"\n"60","1,5"\n'],
    ['with tabs that line it up', 'time\t\tdepth\n0\t\t\t0.35\n60\t\t1.5\n'],
    ['with bars', 'time | depth\n-----|-----\n0 | 0.35\n60 | 1.5\n'],
    ['with a sep line', `sep=,\n${TEXT}`],
    ['under titles', `Run 3, flume B\n\nStation,42\nDate,2024-03-01\n\n${TEXT}`],
    ['under a title that starts with a number', '2024 survey\ntime depth\n0 0.35\n60 1.5\n'],
    ['with comments', '# a, b\ntime,depth\n0,0.35 # calm\n% moved\n\n60,1.5\n,,\nEnd of file\n'],
    ['with its header in a comment', '# Flume B\n# t (min), h (cm)\n0 35\n1 150\n'],
    ['with a count of rows', '# t depth\n2\n0 0.35\n60 1.5D0\n'],
    ['with a total', `${TEXT}Total,1.85\n`],
    ['with notes', 'site,time,depth,note\nA,0,0.35,"one, ""two""\nthree"\nA,60,1.5,5" pipe\n'],
    ['with an index', ',time,G4\n0,0,0.35\n1,60,1.5\n'],
    ['without a header', '0 0.35\n60 1.5\n'],
    ['without a header, under a remark', '# my gauge\n0,0.35\n60,1.5\n'],
    ['with units in brackets', 't [min],depth (mm)\n0,350\n1,1500\n'],
    ['with units in brackets among blanks', 't [min] depth (mm)\n0 350\n1 1500\n'],
    ['with units as suffixes', 'time_min,depth_cm\n0,35\n1,150\n'],
    ['with units in words', 'Time in minutes,Depth in centimetres\n0,35\n1,150\n'],
    ['with units after slashes', 't/min;h/cm\n0;35\n1;150\n'],
    ['with a unit inside the name', 'minutes,depth_cm_obs\n0,35\n1,150\n'],
    ['with names as R writes them', 'time..min.,depth.cm\n0,35\n1,150\n'],
    ['with full-width brackets', 'time（min）,depth（㎝）\n0,35\n1,150\n'],
    ['with a column of units', 'time,depth,unit\n0,35,cm\n60,150,cm\n'],
    ['with units that we do not use', 'time,depth,a,b\ns,cm,degC,V\n0,35,1,1\n60,150,1,1\n'],
    ['with a row of units', 'time,depth\nmin,cm\n0,35\n1,150\n'],
    ['with a datum in the unit', 'time,G4 (m a.s.l.)\n0,0.35\n60,1.5\n'],
    ['with a word that is also a unit', 'time,depth_min\n0,0.35\n60,1.5\n'],
    ['with thousands', 'time;depth (mm)\n0;350\n60;1.500,0\n'],
    ['with elapsed times', 'time,depth\n0:00:00,0.35\n0:01:00,1.5\n'],
    ['with times under an unknown header', 'Dauer (min),depth\n0,0.35\n1,1.5\n'],
    [
      'as a workbook',
      workbook({
        Notes: [['Flume B']],
        Data: [['Run 3'], [], ['t (min)', 'depth'], [0, 0.35], [1, 1.5]],
      }),
    ],
  ])('%s', async (_, content) => expect(await observe(content)).toEqual(CLEAN));

  test.each([
    ['a,b,c\n0.35,9,0\n1.5,9,60\n', { columns: { time: 3, value: 'A' } }],
    ['time,depth\n0,35\n1,150\n', { unit: 'cm', timeUnit: 'min' }],
    ['time,depth (cm)\n0,35\n60,150\n', { unit: 'cm' }],
    ['depth\n0.35\n1.5\n', { timeStep: '1 min' }],
    ['depth\n0,35\n1,5\n', { timeStep: 60, decimal: 'comma' }],
    ['run,time,depth\n2,0,9\n1,0,0.35\n1,60,1.5\n', { where: { Run: 1 } }],
    ['time,depth\n0,9\n0,0.35\n60,1.5\n', { rows: [2, 3] }],
    [`time,depth\n0,9\n\nSecond run\n${TEXT}`, { table: 2 }],
    ['time,depth,sigma\n0,0.35,0\n60,1.5,0\n', { columns: { sigma: false } }],
    [
      iconv.encode('Время;Глубина;Напор\n0;0,35;1\n60;1,5;1\n', 'cp1251'),
      { encoding: 'windows-1251', columns: { time: 'время', value: 'глубина' } },
    ],
    [
      workbook({
        A: [[1, 2]],
        B: [
          [0, 0.35],
          [60, 1.5],
        ],
      }),
      { sheet: 'b' },
    ],
  ])('with options %#', async (content, options) =>
    expect(await observe(content, options)).toEqual(CLEAN),
  );
});

test('gaps are NaN', async () => {
  const text = 'time,depth\n0,\n1,NaN\n2,#N/A\n3,-9999\n4,dry\n5\n6,−2\n';
  const { value } = await observe(text, { missing: [-9999, 'dry'] });
  expect(value).toEqual([NaN, NaN, NaN, NaN, NaN, NaN, -2]);
});

test("a spreadsheet's errors are gaps", async () => {
  const { value } = await observe(
    workbook({
      A: [
        ['t', 'h'],
        [0, { error: '#N/A' }],
        [1, 2],
      ],
    }),
  );
  expect(value).toEqual([NaN, 2]);
});

test('a file that is shared is read once', async () => {
  const [source, file] = [new Case(BASE), saved('t,a,b\n0,1,2\n')];
  const read = (name) =>
    readRecords(source, [], file, {}, { roles: ['time'], names: [name], unit: 'm' });
  await read('a');
  truncateSync(file);
  expect((await read('b')).value[0]).toBe(2);
});

test('sigma has its own unit, or that of the values, and no offset', async () => {
  const own = await observe('t,depth (cm),sigma (mm)\n0,50,5\n', { offset: 1 });
  expect(own).toEqual({ time: [0], value: [1.5], sigma: [0.005] });
  expect((await observe('t,depth (cm),sigma\n0,50,5\n')).sigma).toEqual([0.05]);
});

describe('a doubtful table is refused, naming the cause', () => {
  test.each([
    ['', /empty/],
    ['time,depth\n0,1\n1,abc\n', /:3: "abc" in column "depth" is not a number/],
    ['time,depth\nabc,1\n1,2\n', /:2: "abc"/],
    ['time,depth\n0,1\n1O,2\n3,4\n', /:3: "1O"/],
    ['time,depth\n0,1e999\n', /:2: "1e999"/],
    ['time,depth\n0,0,35\n60,1,5\n', /:2: this row has 3 cell.*decimal commas/],
    ['time\tdepth\n0\t1,234\n', /decimals or thousands; add decimal/],
    ['time;depth\n0,5;1.234\n', /decimals or thousands/],
    ['time;depth\n0;0,5\n1;0.25\n', /:3: "0.25".*decimal mark/],
    ['time a depth\n0 1 2\n1 2\n2 3 4\n', /:3: this row has 2 cell/],
    ['time,a,depth\n0,1,2\n1,2\n2,3,4\n', /:3: this row has 2 cell/],
    ['time,depth\n0,1\n6', /:3: .*cut short/],
    ['# t depth\n3\n0 1\n1 2\n', /:2: .*announces 3 rows, but 2/],
    ['time,depth,note\n0,1,"open\n1,2,x\n', /:2: a quote is never closed/],
    [`${TEXT}\nGauge B\n${TEXT}`, /:5: .*2 tables/],
    ['time,depth\n0,-9999\n', /:2: .*missing: \[-9999\]/],
    ['time,depth (furlong)\n0,1\n', /"furlong" is the unit/],
    ['time,depth_in\n0,1\n', /"in" is the unit/],
    ['time,depth (m/s)\n0,1\n', /cannot be converted to m/],
    ['time,depth,Depth\n0,1,2\n', /2 columns "depth"/],
    ['time,level\n0,1\n', /no column "depth"/],
    ['time,dist\n0,1\n', /no column "depth"/],
    ['X,Y\n0,1\n', /no column "depth"/],
    ['date,T,depth\n2024-03-01,4,1\n2024-03-02,5,1\n', /both column "date" and column "T"/],
    [
      workbook({
        A: [
          ['time', 'depth'],
          [0, 1],
          [1, 'high'],
        ],
      }),
      /:3: "high".*sheet "A"/,
    ],
    [`Units: cm\n${TEXT}`, /speaks of cm; give the unit/],
    [`# Water depth is in mm.\n${TEXT}`, /speaks of mm/],
    ['time,depth\n# s, cm\n0,1\n', /speaks of cm/],
    ['time,depth,unit\n0,35,cm\n60,1.5,m\n', /:3: the unit changes/],
    ['"time,depth"\n"0,1.5"\n', /:2: cannot find numbers/],
    [`${TEXT}\n90 2\n`, /:5: "90 2"/],
    ['tiem,depth\n0,1\n', /no column "time"/],
    ['time,depth\n0:30,1\n', /timeUnit: h or timeUnit: min/],
    ['0 1 2\n1 2 3\n', /Number them/],
    ['depth (cm) and time\n35 0\n150 60\n', /no header that fits/],
    ['<html><body>Not found', /web page/],
    [Buffer.from([0xd0, 0xcf, 0x11, 0xe0, 0, 0]), /save it as xlsx/],
    [`${TEXT}\0\0\0`, /zero bytes/],
    [workbook({ A: [[1, 2]], B: [[3, 4]] }), /"A", "B" with sheet/],
    [workbook({ A: [[1, 2]] }).subarray(0, 400), /damaged/],
    [`time,depth\n${'1'.repeat(1e6 + 1)}`, /:2: .*longer than/],
  ])('%#', async (content, message) => expect(observe(content)).rejects.toThrow(message));

  test.each([
    ['time,depth (cm)\n0,1\n', { unit: 'mm' }, /says mm, but column "depth \(cm\)".* is in cm/],
    ['depth\n1,5\n2,5\n', { timeStep: 1, columns: { value: 1 } }, /decimal comma/],
    ['depth\n1\n\n2\n', { timeStep: 1 }, /:4: .*write NaN/],
    [TEXT, { columns: { value: 'G9' } }, /no column "G9"; its columns are "time", "depth"/],
    [TEXT, { where: { time: 5 } }, /no row/],
    [TEXT, { encoding: 'klingon' }, /not a known encoding/],
  ])('with options %#', async (content, options, message) =>
    expect(observe(content, options)).rejects.toThrow(message),
  );

  test('beyond the size limit', async () => {
    const file = saved('');
    truncateSync(file, 501e6);
    await expect(observeFile(file)).rejects.toThrow(/limit of 500 MB/);
  });
});

describe('fields and curves', () => {
  const plan = ['x', 'y'];

  test('XYZ points, with units and offsets', async () => {
    const reading = { lengthUnit: 'km', xOffset: -1000, yOffset: '5 m' };
    const records = await tabulate(saved('1 2 3\n2 3 4\n'), ['bed'], plan, reading);
    expect(records).toEqual({ x: [0, 1000], y: [2005, 3005], value: [3, 4] });
  });

  test.each(['0 3\n1 4\n', 'x,y\n0,3\n1,4\n', 'Chainage (cm),Z\n0,3\n100,4\n'])(
    'profile %#',
    async (text) =>
      expect(await tabulate(saved(text), ['bed'], ['x'])).toEqual({ x: [0, 1], value: [3, 4] }),
  );

  test('each field finds its own column of final.csv', async () => {
    const file = saved('x,y,bed,depth,level,u,v,n\n1,2,3,4,7,5,6,8\n');
    const valueOf = async (...path) => (await tabulate(file, path, plan)).value[0];
    expect(await valueOf('initial', 'level')).toBe(7);
    expect(await valueOf('bed')).toBe(3);
    expect(await valueOf('initial', 'velocity', 1)).toBe(6);
    expect(await valueOf('friction', 'n')).toBe(8);
  });

  test('a map whose y is not recognised is not read as a profile', async () => {
    const file = saved('x,across,bed\n0,0,1\n0,1,2\n0,2,3\n');
    await expect(tabulate(file, ['bed'], plan)).rejects.toThrow(/columns: \{ y: \}/);
  });

  test.each(['Q m3/s', 'Q_m3s', 'flow_m3_s', 'Discharge [m³ s⁻¹]'])(
    'a rating with %s',
    async (header) => {
      const file = saved(`Stage (cm),${header}\n50,3\n`);
      const records = await tabulate(file, ['rating'], ['level'], { si: 'm3/s', levelOffset: 10 });
      expect(records).toEqual({ level: [10.5], value: [3] });
    },
  );
});

describe('properties', () => {
  const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const numbersOf = (table, column) =>
    Array.from(table.numbers(column, [...Array(table.length).keys()]));

  test('any dialect gives the numbers that were written', () => {
    const number = fc.oneof(
      double,
      fc.integer({ min: -1e6, max: 1e6 }).map((n) => n / 100),
    );
    const rows = fc
      .integer({ min: 2, max: 5 })
      .chain((width) =>
        fc.array(fc.array(number, { minLength: width, maxLength: width }), { minLength: 1 }),
      );
    const dialect = fc.record({
      separator: fc.constantFrom(',', ', ', ';', '\t', ' ', '   ', '|'),
      mark: fc.constantFrom('.', ','),
      quote: fc.constantFrom('', '"'),
      title: fc.constantFrom('', 'Run 7, at 12.5 m\n\n', '# a; b\n', 'Station: 42\n'),
      end: fc.constantFrom('', '\n', '\n\n'),
    });
    const property = fc.property(
      rows,
      dialect,
      (values, { separator, mark, quote, title, end }) => {
        fc.pre(!separator.includes(mark) || quote !== '');
        const names = values[0].map((_, i) => `G${i}`);
        const line = (cells) =>
          cells.map((cell) => quote + String(cell).replace('.', mark) + quote).join(separator);
        const table = parseTable(title + [names, ...values].map(line).join('\n') + end, 'f');
        expect(table.labels.map((labels) => labels.at(-1))).toEqual(names);
        try {
          names.forEach((_, i) => expect(numbersOf(table, i)).toEqual(values.map((row) => row[i])));
        } catch (error) {
          if (mark === '.' || !/decimals or thousands/.test(error.message)) throw error;
        }
      },
    );
    fc.assert(property, seeded);
  });

  test('cells are cut as csv-parse cuts them', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '1', ',', '"', ';', ' ') });
    const property = fc.property(fc.array(text, { minLength: 2 }), (cells) => {
      const line = cells
        .map((cell) => (/[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
        .join(',');
      expect(splitLine(line, ',')).toEqual(parse(line)[0].map((cell) => cell.trim()));
    });
    fc.assert(property, seeded);
  });

  test('our own files read back exactly, and their text stays text', () => {
    const name = fc.oneof(fc.string(), fc.constantFrom('=1+1', ' @a', '#1', 'a\nb', '%', '12'));
    const property = fc.property(
      fc.array(fc.tuple(name, double, double), { minLength: 1 }),
      (rows) => {
        const [observation, x, value] = [0, 1, 2].map((i) => rows.map((row) => row[i]));
        const text = formatCsv({ observation, quantity: rows.map(() => 'depth'), x, value });
        const table = parseTable(text, 'f');
        expect([numbersOf(table, 2), numbersOf(table, 3)]).toEqual([x, value]);
        parse(text)
          .slice(1)
          .forEach(([cell], i) => {
            expect(cell).not.toMatch(/^\s*[=+\-@]/);
            expect([observation[i], `'${observation[i]}`]).toContain(cell);
          });
      },
    );
    fc.assert(property, seeded);
  });

  test('any text is read, or refused with an InputError', () => {
    const pieces = [
      '1',
      '2.5',
      ',',
      ';',
      '\t',
      ' ',
      '\n',
      '\n',
      '"',
      '#',
      'x',
      '(m)',
      '-',
      ':',
      '5s',
      'NaN',
      '2024-01-02',
    ];
    const property = fc.property(
      fc.array(fc.constantFrom(...pieces), { size: 'medium' }),
      (parts) => {
        try {
          const table = parseTable(parts.join(''), 'f');
          table.labels.forEach((_, i) => expect(numbersOf(table, i)).toHaveLength(table.length));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      },
    );
    fc.assert(property, { ...seeded, numRuns: 5 * seeded.numRuns });
  });

  test('text survives every Unicode encoding', async () => {
    const encoding = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be');
    const property = fc.asyncProperty(
      fc.string({ unit: 'grapheme' }),
      encoding,
      async (text, name) => {
        expect(await decodeText(iconv.encode(text, name, { addBOM: true }), 'f')).toBe(text);
      },
    );
    await fc.assert(property, seeded);
  });
});
