import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeCase } from '../scripts/describe-case.js';
import { ROOT } from './helpers.js';

test('the published schema and reference are those of the source; `npm run docs` renews them', async () => {
  for (const [name, text] of Object.entries(await describeCase()))
    expect(readFileSync(join(ROOT, 'docs', name), 'utf8') === text, name).toBe(true);
});
