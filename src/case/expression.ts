import { closest } from 'fastest-levenshtein';
import jsep from 'jsep';
import { InputError } from '../errors.js';
import { where } from '../tensor/ops.js';
import type { State } from '../tensor/state.js';
import { type Tensor, asNumber, elementwise, scalar } from '../tensor/tensor.js';

const LONGEST_EXPRESSION = 10_000;
const DEEPEST_NESTING = 100;

type Operation = (...args: Tensor[]) => Tensor;

const power: Operation = (a, b) =>
  Number.isInteger(b.literal) ? a.pow(b) : elementwise('pow', a, b);
const arcsine: Operation = (a) => a.div(a.square().neg().add(1).sqrt()).atan();
const cosh: Operation = (a) => a.exp().add(a.neg().exp()).div(2);

const BINARY = new Map<string, Operation>(
  Object.entries({
    '+': (a, b) => a.add(b),
    '-': (a, b) => a.sub(b),
    '*': (a, b) => a.mul(b),
    '/': (a, b) => a.div(b),
    '%': (a, b) => a.sub(a.div(b).floor().mul(b)),
    '^': power,
    '**': power,
    '<': (a, b) => a.less(b),
    '<=': (a, b) => a.lessEqual(b),
    '>': (a, b) => a.greater(b),
    '>=': (a, b) => a.greaterEqual(b),
    '==': (a, b) => a.equal(b),
    '!=': (a, b) => a.equal(b).logicalNot(),
    '&&': (a, b) => a.logicalAnd(b),
    '||': (a, b) => a.logicalOr(b),
  } satisfies Record<string, Operation>),
);

/** A function that declares no parameters takes one or more. */
const FUNCTIONS = new Map<string, Operation>(
  Object.entries({
    abs: (a) => a.abs(),
    sign: (a) => a.greater(0).sub(a.less(0)),
    floor: (a) => a.floor(),
    ceil: (a) => a.neg().floor().neg(),
    round: (a) => a.add(0.5).floor(),
    sqrt: (a) => a.sqrt(),
    cbrt: (a) => a.mul(where(a.equal(0), 1, a.abs()).pow(-2 / 3)),
    pow: power,
    exp: (a) => a.exp(),
    log: (a) => a.log(),
    ln: (a) => a.log(),
    log10: (a) => a.log().div(Math.LN10),
    sin: (a) => a.sin(),
    cos: (a) => a.cos(),
    tan: (a) => a.sin().div(a.cos()),
    asin: arcsine,
    acos: (a) =>
      arcsine(a)
        .neg()
        .add(Math.PI / 2),
    atan: (a) => a.atan(),
    atan2: (y, x) =>
      y
        .div(where(x.equal(0), where(y.equal(0), 1, 0), x))
        .atan()
        .add(where(x.less(0), where(y.less(0), -Math.PI, Math.PI), 0)),
    sinh: (a) => a.tanh().mul(cosh(a)),
    cosh,
    tanh: (a) => a.tanh(),
    hypot: (a, b) => a.square().add(b.square()).sqrt(),
    min: (...all) => all.reduce((a, b) => a.minimum(b)),
    max: (...all) => all.reduce((a, b) => a.maximum(b)),
  } satisfies Record<string, Operation>),
);

const CONSTANTS = { pi: scalar(Math.PI), e: scalar(Math.E) };
const TYPOGRAPHY: Record<string, string> = {
  '−': '-',
  '–': '-',
  '×': '*',
  '·': '*',
  '²': '^2',
  '³': '^3',
  '≤': '<=',
  '≥': '>=',
  π: 'pi',
  '\u00a0': ' ',
};
const ORDERINGS = ['<', '<=', '>', '>='];

jsep.addBinaryOp('^', 11, true);
// jsep binds a sign tighter than any operator, but -x^2 must mean -(x^2).
jsep.hooks.add('gobble-token', function (environment) {
  if (this.char !== '-') return;
  this.index++;
  const gobblePower = (): jsep.Expression => {
    const left = this.gobbleToken() || this.throwError('Expected a value');
    this.gobbleSpaces();
    const operator = ['^', '**'].find((sign) => this.expr.startsWith(sign, this.index));
    if (!operator) return left;
    this.index += operator.length;
    return { type: 'BinaryExpression', operator, left, right: gobblePower() };
  };
  environment.node = { type: 'UnaryExpression', operator: '-', argument: gobblePower() };
});

function parse(written: string): jsep.Expression {
  if (written.length > LONGEST_EXPRESSION) {
    throw new InputError(`the expression is longer than ${LONGEST_EXPRESSION} characters`);
  }
  const text = written.toLowerCase().replace(/[^ -~]/g, (sign) => TYPOGRAPHY[sign] ?? sign);
  let depth = 0;
  for (const character of text) {
    depth += +(character === '(') - +(character === ')');
    if (depth > DEEPEST_NESTING)
      throw new InputError(`the expression nests more than ${DEEPEST_NESTING} brackets`);
  }
  const comma = /(?<![\w.])\d+,0\d+/.exec(text)?.[0];
  if (comma) throw new InputError(`"${comma}" has a decimal comma; write a point`);
  // jsep would take a blank for the comma between two arguments.
  const gap = /[\w.)]\s+[\w.]|[\d)]\s*\((?<!\w\w\s*\()|\)[\w.]/.exec(text)?.[0];
  if (gap) throw new InputError(`"${excerpt(text)}" lacks an operator at "${gap}"`);
  return jsep(text);
}

/** Arithmetic on tensors. The text is parsed and never run, so it can reach nothing else. */
export function evaluateExpression(text: string, variables: State): Tensor {
  if (/^\s*\d{4}-\d\d-\d\d/.test(text))
    throw new InputError(`expected an amount, not the date ${text}`);
  const names = new Map(
    Object.entries({ ...CONSTANTS, ...variables }).map(([name, value]) => [
      name.toLowerCase(),
      value,
    ]),
  );
  const visit = (expression: jsep.Expression): Tensor => {
    const node = expression as jsep.CoreExpression;
    if (node.type === 'Literal' && typeof node.value === 'number') return scalar(node.value);
    if (node.type === 'Identifier') {
      if (names.has(node.name)) return names.get(node.name)!;
      throw new InputError(`"${node.name}" is not known here; use ${[...names.keys()].join(', ')}`);
    }
    if (node.type === 'ConditionalExpression') {
      return where(visit(node.test), visit(node.consequent), visit(node.alternate));
    }
    if (node.type === 'UnaryExpression' && node.operator !== '~') {
      const value = visit(node.argument);
      return node.operator === '!' ? value.logicalNot() : value.mul(node.operator === '-' ? -1 : 1);
    }
    if (node.type === 'BinaryExpression' && BINARY.has(node.operator)) {
      if (ORDERINGS.includes(node.operator) && ORDERINGS.includes(node.left.operator as string)) {
        throw new InputError('comparisons cannot be chained; write a < x && x < b');
      }
      return BINARY.get(node.operator)!(visit(node.left), visit(node.right));
    }
    if (node.type === 'CallExpression' && node.callee.type === 'Identifier') {
      return call(node.callee.name as string, node.arguments.map(visit));
    }
    const hint = /\d,\d/.test(text) ? '; write decimals with a point' : '';
    throw new InputError(`"${excerpt(text)}" is not an arithmetic expression${hint}`);
  };
  try {
    return asNumber(visit(parse(text)));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = error instanceof RangeError ? 'it nests too deeply' : (error as Error).message;
    throw new InputError(`cannot read the expression "${excerpt(text)}": ${cause}`);
  }
}

function call(name: string, args: Tensor[]): Tensor {
  const operation = FUNCTIONS.get(name);
  if (!operation) {
    throw new InputError(
      `unknown function "${name}"; the nearest is "${closest(name, [...FUNCTIONS.keys()])}"`,
    );
  }
  if (args.length === (operation.length || args.length || 1)) return operation(...args);
  throw new InputError(
    `${name} takes ${operation.length || 'one or more'} argument(s), not ${args.length}`,
  );
}

function excerpt(text: string): string {
  return (text.length > 60 ? `${text.slice(0, 57)}...` : text).replace(/\s+/g, ' ');
}
