import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { run } from '../src/index.js';
import { MODELS } from '../src/models/index.js';
import { CASES, sandyChannel } from './backends-cases.js';
import { BACKENDS, TOLERANCES, compareBackends, isOpByOp } from './backends-suite.js';
import { largest, relativeError } from './helpers.js';

compareBackends(CASES, /dam break|steady/);

test('every model and every scheme has a case', async () => {
  const lists = Object.values(import.meta.glob('./schemes/*.cases.ts', { eager: true }));
  const cases = [CASES, ...lists.map((list) => list.CASES)].flatMap(Object.values);
  for (const name of Object.keys(MODELS)) {
    const own = cases.filter(({ model = 'shallow-water' }) => model === name);
    expect(own.length, name).toBeGreaterThan(0);
  }
  const covered = cases.map(({ scheme }) => scheme?.name ?? scheme);
  for (const load of Object.values(MODELS)) {
    const { scheme } = (await load()).shape;
    const [names] = scheme ? z.toJSONSchema(scheme, { io: 'input' }).anyOf : [];
    const fallback = scheme?.parse(undefined).name;
    for (const name of names?.enum ?? []) expect([...covered, fallback]).toContain(name);
  }
});

describe.each(BACKENDS)('%s', (backend) => {
  test('a lake stays at rest over a mobile bed with 60 m of relief', async () => {
    const lake = {
      ...sandyChannel,
      bed: '1000 + 30 * sin(x)',
      initial: { level: 1029 },
      boundaries: { left: { level: 1029 } },
      time: { end: isOpByOp(backend) ? 30 : 1000 },
      observations: {},
      controls: {},
    };
    const { summary, final } = await run(lake, { backend });
    expect(largest(final.u)).toBeLessThan(TOLERANCES[summary.precision].speed);
  });

  test('rain too light to change the last digit in one step still fills a lake', async () => {
    const [rain, step, steps] = [1e-6, 0.1, isOpByOp(backend) ? 50 : 3000];
    const basin = {
      mesh: { x: [0, 10], cells: 2 },
      initial: { depth: 10 },
      rain,
      time: { end: step * steps, step },
    };
    const { summary, final } = await run(basin, { backend });
    expect(relativeError(final.depth[0] - 10, rain * step * steps)).toBeLessThan(1e-4);
    expect(relativeError(summary.ledger.water.gains.rain, 10 * rain * step * steps)).toBeLessThan(
      1e-6,
    );
  });
});
