import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { Case } from '../src/case/case.js';
import { parseReplacement, parseYaml } from '../src/case/document.js';
import { InputError } from '../src/errors.js';
import { folderWith } from './helpers.js';

const CLEAN = `title: Über
mesh: { x: [0, 10], cells: 10 }
friction:
  law: manning
  n: 0.02
initial: { level: 1 }
time: { end: 60 }
controls:
  friction.n: { bounds: [0.005, 0.05] }
`;

function load(content, assignments = [], others = {}) {
  const set = assignments
    .map((text) => text.split('='))
    .map(([path, value]) => [path, parseReplacement(path, value)]);
  const folder = folderWith({ 'case.yaml': content, ...others });
  return Case.load(join(folder, 'case.yaml'), { set: Object.fromEntries(set) });
}

const changed = (from, to) => CLEAN.replace(from, to);
const bomb = [...'bcdefghi'].map(
  (name, i) => `${name}: &${name} [${Array(9).fill(`*${'abcdefgh'[i]}`)}]`,
);

test.each([
  ['UTF-16 and CRLF', iconv.encode(CLEAN.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true })],
  ['a code page', iconv.encode(CLEAN, 'cp1252')],
  ['no-break spaces', CLEAN.replaceAll(' ', '\u00a0')],
  ['a code fence', `\`\`\`yaml\n${CLEAN}\`\`\`\n`],
  ['a comment as in JavaScript', `// Flume B\n${JSON.stringify(parseYaml(CLEAN).data)}`],
  ['a number in quotes', changed('cells: 10', 'cells: "10"')],
  ['lists without blanks', CLEAN.replace('[0, 10]', '[0,10]').replace('5, 0', '5,0')],
  ['JSON with tabs', JSON.stringify(parseYaml(CLEAN).data, undefined, '\t')],
])('a case with %s is the clean one', async (_, content) =>
  expect((await load(content)).data).toEqual((await load(CLEAN)).data),
);

test('Shift JIS, whose letters may hold the byte of a backslash', async () => {
  const source = await load(iconv.encode(changed('Über', '"ソース表"'), 'shift_jis'));
  expect(source.settings.title).toBe('ソース表');
});

describe('a faulty case gets one line with its place and cause', () => {
  test.each([
    [changed('  n:', '\tn:'), /:5: .*tab/],
    [changed('level: 1', 'level: “x < 1 ? 2 : 0”'), /:6: curly quotes/],
    [changed('manning', '‘manning’'), /:4: curly quotes/],
    [changed('0.02', 'x < 1 ? 2 : 0'), /:5: put an expression .* in quotes/],
    [changed('level: 1', 'level: 0,02'), /:6: "0,02" has a decimal comma/],
    [changed('[0.005, 0.05]', '[0,005, 0,05]'), /:9: "0,005" looks like a decimal comma/],
    [changed('[0, 10]', '[0, 10,5]'), /:2: "10,5" looks like a decimal comma/],
    [changed('level: 1', 'level:1'), /:6: .*needs a colon and a blank/],
    [`${CLEAN}time: { end: 5 }`, /:10: the key "time" is given twice/],
    [changed('friction:', 'Friction:'), /:3: .*nearest known key is "friction"/],
    [changed('end:', 'ende:'), /:7: .*unknown key "ende"; the nearest known key is "end"/],
    [changed('law:', 'Law:'), /:4: .*nearest known key is "law"/],
    [
      changed('  law: manning\n', ''),
      /:3: friction.law: this key is required; it is one of manning/,
    ],
    [changed('manning', 'Manning'), /:4: friction.law: expected one of manning.*"Manning"/],
    [changed('0.02', ''), /:5: friction.n: expected a number.*it is empty/],
    [changed('0.02', '{ fiel: a.csv }'), /:5: .*nearest known key is "file"/],
    [changed('cells: 10', 'cells: 1.5'), /:2: mesh.cells: expected a whole number/],
    [changed('end: 60', 'end: 60, cfl: 2'), /:7: time.cfl: must be at most 1/],
    [`${CLEAN}boundaries: { left: Wall }`, /:10: boundaries.left: expected wall, open/],
    [`${CLEAN}bed: { file: "C:\\data\\bed.csv" }`, /:10: a backslash/],
    [`${CLEAN}bed: *nothing`, /:10: .*nothing/],
    [`${CLEAN}bed: !!js/function f`, /:10: not valid YAML/],
    [`${CLEAN}zones: { __proto__: x }`, /:10: __proto__/],
    [`${CLEAN}---\n${CLEAN}`, /:10: a second document/],
    [`a: &a [1]\n${bomb.join('\n')}`, /aliases make more than/],
    [`bed: ${'['.repeat(1e6)}`, /:1: the case nests more than 64/],
    [`${'- '.repeat(1e5)}1`, /:1: the case nests more than 64/],
    [Array.from({ length: 99 }, (_, i) => `${' '.repeat(i)}a:`).join('\n'), /nests more than 64/],
    ['#'.repeat(4e6 + 1), /limit of 4 MB/],
    ['', /empty/],
  ])('%#', async (content, message) => {
    const error = await load(content).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).toMatch(/^\S*case\.yaml[^\n]*$/);
  });
});

describe('--set', () => {
  test('replaces values, makes maps and removes keys', async () => {
    const assignments = [
      'controls.friction.n.bounds=[0.01,0.1]',
      'bed.file=other.csv',
      'time.step=10 ms',
      'mesh.x[1]=20',
      'title=null',
      'initial.level=x < 1 ? 2 : 0',
    ];
    expect((await load(CLEAN, assignments)).data).toEqual({
      mesh: { x: [0, 20], cells: 10 },
      bed: { file: 'other.csv' },
      friction: { law: 'manning', n: 0.02 },
      initial: { level: 'x < 1 ? 2 : 0' },
      time: { end: 60, step: '10 ms' },
      controls: { 'friction.n': { bounds: [0.01, 0.1] } },
    });
  });

  test('keeps what a short form says', async () => {
    const { settings } = await load(changed('{ end: 60 }', 'steady'), ['time.cfl=0.5']);
    expect(settings.time).toMatchObject({ steady: true, cfl: 0.5 });
  });

  test('of a step drops cfl, and the other way round, unless both are set', async () => {
    const timed = (key) => changed('{ end: 60 }', `{ end: 60, ${key}: 0.5 }`);
    expect((await load(timed('cfl'), ['time.step=2'])).data.time).toEqual({ end: 60, step: 2 });
    expect((await load(timed('step'), ['time.cfl=1'])).data.time).toEqual({ end: 60, cfl: 1 });
    await expect(load(CLEAN, ['time.cfl=1', 'time.step=2'])).rejects.toThrow(/not both/);
  });

  test.each([
    ['frction.n=1', /nearest known key is "friction" \(from --set\)/],
    ['controls.friction.n.bound=[0,1]', /nearest known key is "bounds"/],
    ['controls.friction.n.bounds=[0,01,0,1]', /decimal comma/],
    ['mesh.x.7=1', /mesh.x is a list, with items 0 to 1/],
    ['bed=', /the value is empty/],
    ['__proto__.a=1', /not a path/],
  ])('refuses %s', async (assignment, message) =>
    expect(async () => load(CLEAN, [assignment])).rejects.toThrow(message),
  );
});

test('a file is found as Windows would find it', async () => {
  const source = await load(CLEAN, [], { 'data/bed.csv': '' });
  expect(source.findFile(['bed'], 'Data\\BED.csv')).toMatch(/data.bed\.csv$/);
});

test('any data survives being written as YAML or JSON', () => {
  const key = fc.stringMatching(/^[a-z][a-z.]{0,6}$/);
  const leaf = fc.oneof(
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
    fc.string(),
  );
  const data = fc.dictionary(key, fc.oneof(leaf, fc.array(leaf), fc.dictionary(key, leaf)));
  const property = fc.property(data, (value) => {
    const texts = [
      JSON.stringify(value),
      stringify(value),
      stringify(value, { collectionStyle: 'flow' }),
    ];
    for (const text of texts) expect(parseYaml(text).data).toEqual(value);
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});

test('a case with any slip is read, or refused with an InputError', () => {
  const slip = fc.string({ unit: fc.constantFrom(...'[]{}:,"\'&*!|>?-#% \t\n0a'), maxLength: 4 });
  const property = fc.property(fc.nat(CLEAN.length), fc.nat(9), slip, (at, cut, text) => {
    try {
      const { data } = parseYaml(CLEAN.slice(0, at) + text + CLEAN.slice(at + cut), 'f');
      expect(new Case(data).settings.mesh).toBeDefined();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 7, numRuns: Number(process.env.RUNS ?? 500) });
});
