import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluateExpression } from '../src/case/expression.js';
import { InputError } from '../src/errors.js';
import { tensor } from '../src/tensor/tensor.js';

const evaluate = (text, x = 3) =>
  evaluateExpression(text, { x: tensor(Float64Array.of(x, x)) }).dataSync()[0];

test.each([
  ['-x^2', -9],
  ['-2**2', -4],
  ['2^-x^2', 2 ** -9],
  ['2^3^2', 512],
  ['2**3**2', 512],
  ['1 - -x^2', 10],
  ['-7 % x', 2],
  ['COS(PI * X)', -1],
  ['−x² × 2', -18],
  ['x < 1 ? 1 : x < 5 ? 2 : 3', 2],
  ['log10(100)', 2],
  ['cbrt(x - 3) + atan2(x - 3, x - 3)', 0],
])('%s', (text, value) => expect(evaluate(text)).toBeCloseTo(value, 14));

test.each([
  'constructor',
  '__proto__',
  'x.constructor',
  'x["constructor"]',
  'constructor("return 1")()',
  'toString()',
  'this',
  'process.exit(1)',
  '"text"',
  '[1]',
  'x = 1',
  '1; 2',
  '1 < x < 2',
  'max(1 2)',
  'max(0,05, x)',
  '0,5 * x',
  '2 (x)',
  'sin(1, 2)',
  'max()',
  'x & 1',
  '',
  '('.repeat(101) + 'x' + ')'.repeat(101),
  '-'.repeat(9999) + 'x',
  'x+'.repeat(5001) + 'x',
])('refuses %#', (text) => expect(() => evaluate(text)).toThrow(InputError));

/** Each operator's rank, and what it means. */
const OPERATORS = {
  '||': [1, (a, b) => +(a !== 0 || b !== 0)],
  '&&': [2, (a, b) => +(a !== 0 && b !== 0)],
  '<': [3, (a, b) => +(a < b)],
  '>=': [3, (a, b) => +(a >= b)],
  '+': [4, (a, b) => a + b],
  '-': [4, (a, b) => a - b],
  '*': [5, (a, b) => a * b],
  '/': [5, (a, b) => a / b],
  '^': [7, (a, b) => a ** b],
};
const FUNCTIONS =
  'abs sign floor ceil sqrt cbrt exp log log10 sin cos tan asin acos atan sinh cosh tanh'.split(
    ' ',
  );

test('an expression with only the brackets it needs has the value of its tree', () => {
  const x = 0.7316;
  // A tree is passed over if any part of it is not a number of moderate size.
  const node = (text, rank, value, ...parts) => ({
    text,
    rank,
    value,
    isTame:
      (value === 0 || Math.abs(Math.log(Math.abs(value))) < 9) &&
      parts.every((part) => part.isTame),
  });
  const within = ({ text, rank }, least) => (rank < least ? `(${text})` : text);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(node('x', 9, x), ...[0, 2, 0.37, 1.9].map((n) => node(`${n}`, 9, n))),
      tie('tree').map((a) => node(`-${within(a, 6)}`, 6, -a.value, a)),
      fc
        .tuple(fc.constantFrom(...FUNCTIONS), tie('tree'))
        .map(([name, a]) => node(`${name}(${a.text})`, 9, Math[name](a.value), a)),
      fc
        .tuple(fc.constantFrom('min', 'max', 'hypot'), tie('tree'), tie('tree'))
        .map(([name, a, b]) =>
          node(`${name}(${a.text}, ${b.text})`, 9, Math[name](a.value, b.value), a, b),
        ),
      fc
        .tuple(tie('tree'), tie('tree'), tie('tree'))
        .map(([a, b, c]) =>
          node(`${within(a, 1)} ? ${b.text} : ${c.text}`, 0, a.value ? b.value : c.value, a, b, c),
        ),
      {
        weight: 4,
        arbitrary: fc
          .tuple(fc.constantFrom(...Object.keys(OPERATORS)), tie('tree'), tie('tree'))
          .filter(([sign, a]) => !(OPERATORS[sign][0] === 3 && a.rank === 3))
          .map(([sign, a, b]) => {
            const [rank, apply] = OPERATORS[sign];
            const [left, right] = sign === '^' ? [8, 6] : [rank, rank + 1];
            return node(
              `${within(a, left)} ${sign} ${within(b, right)}`,
              rank,
              apply(a.value, b.value),
              a,
              b,
            );
          }),
      },
    ),
  }));
  const property = fc.property(
    tree.filter(({ isTame }) => isTame),
    ({ text, value }) => {
      expect(Math.abs(evaluate(text, x) - value)).toBeLessThan(1e-9 * (1 + Math.abs(value)));
    },
  );
  fc.assert(property, { seed: 7, numRuns: Number(process.env.RUNS ?? 500) });
});
