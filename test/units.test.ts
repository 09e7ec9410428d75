import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAmount, unitFactor } from '../src/case/units.js';

test.each([
  ['15 h', 's', 54_000],
  ['0.16 mm', 'm', 0.00016],
  ['9.2 L/s', 'm3/s', 0.0092],
  ['100 µm', 'm', 1e-4],
  ['−3cm', 'm', -0.03],
  ['1 cubic feet per second', 'm3/s', 0.028316846592],
  ['2 m³ s⁻¹', 'm3/s', 2],
  ['2 ms-1', 'm/s', 2],
  ['36 mm/h', 'm/s', 1e-5],
  ['0.03 s/m^1/3', 's/m^(1/3)', 0.03],
  ['40 %', '', 0.4],
  ['0.287 kJ/(kg K)', 'J/kg/K', 287],
  ['0.4 kW/(m K)', 'W/m/K', 400],
  ['0.6784 bar', 'Pa', 67_840],
  ['0.30000000000000004 m', 'm', 0.30000000000000004],
  ['2 * x', 'm', undefined],
  ['5 - h', 's', undefined],
])('%s', (text, unit, value) => expect(parseAmount(text, unit)).toBe(value));

test.each([
  ['3 s', 'm', /cannot be converted to m/],
  ['3 J/kg', 'J/(kg K)', /cannot be converted/],
  ['3 furlongs', 'm', /not a known unit/],
  ['0,02', '', /has a comma/],
  ['2x', 'm', /write 2 \* x/],
  ['1 m3/s', 'm2/s', /per unit width/],
])('%s is refused', (text, unit, message) =>
  expect(() => parseAmount(text, unit)).toThrow(message),
);

test('a product of powers has the product of their factors, and no other dimension', () => {
  const units = [
    ['km', 'm', 1000],
    ['ft', 'm', 0.3048],
    ['cm', 'm', 0.01],
    ['h', 's', 3600],
    ['min', 's', 60],
    ['g', 'kg', 0.001],
  ];
  const term = fc.record({
    unit: fc.constantFrom(...units),
    power: fc.constantFrom(-3, -2, -1, 1, 2, 3),
    joint: fc.constantFrom(' ', '*', '·', '/'),
    caret: fc.constantFrom('', '^', '**'),
  });
  const property = fc.property(fc.array(term, { minLength: 1, maxLength: 4 }), (terms) => {
    const written = terms
      .map(
        ({ unit, power, joint, caret }, i) =>
          (i ? joint : '') + unit[0] + caret + (i && joint === '/' ? -power : power),
      )
      .join('');
    const si = terms.map(({ unit, power }) => `${unit[1]}^${power}`).join(' ');
    const factor = terms.reduce((product, { unit, power }) => product * unit[2] ** power, 1);
    expect(unitFactor(written, si) / factor).toBeCloseTo(1, 12);
    expect(() => unitFactor(written, `${si} kg`)).toThrow(/cannot be converted/);
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});
