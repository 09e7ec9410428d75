import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Study } from '../src/index.js';
import { damBreak } from './backends-cases.js';
import { distance, isPresent } from './backends-helpers.js';
import { ROOT, relativeError } from './helpers.js';

const executablePath =
  process.env.THALWEG_CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);
const hasChromium = await isPresent('a browser', () => {
  if (!executablePath) throw new Error('there is no chromium on the PATH; set THALWEG_CHROMIUM');
});

const flume = { ...damBreak, controls: { 'friction.n': { as: 'field' } } };

describe.skipIf(!hasChromium)('in Chromium', () => {
  let server, browser, page;

  beforeAll(async () => {
    // Bundled as a user's page would be: by the package's name, with no special settings.
    const { outputFiles } = await build({
      stdin: {
        contents: `import * as thalweg from 'thalweg'; window.thalweg = thalweg;`,
        resolveDir: ROOT,
      },
      bundle: true,
      splitting: true,
      format: 'esm',
      outdir: 'out',
      write: false,
    });
    server = createServer(({ url }, response) => {
      const file = outputFiles.find(({ path }) => `/${basename(path)}` === url);
      response.setHeader('content-type', file ? 'text/javascript' : 'text/html');
      response.end(file?.contents ?? '<script type="module" src="/stdin.js"></script>');
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    browser = await chromium.launch({
      executablePath,
      args: [
        '--enable-unsafe-webgpu',
        '--use-webgpu-adapter=swiftshader',
        '--disable-quic',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
    page = await browser.newPage();
    page.on('pageerror', console.error);
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
  }, 120_000);

  afterAll(async () => {
    await browser?.close();
    server?.close();
  }, 60_000);

  test.each([
    ['auto', 'wasm', 1e-10],
    ['wasm', 'wasm', 1e-10],
    ['webgpu', 'webgpu', 1e-2],
  ])("a gradient on %s matches Node's", async (backend, taken, tolerance) => {
    const found = await page.evaluate(
      async ([input, options]) => {
        const study = await globalThis.thalweg.Study.open(input, options);
        const { cost, gradient } = await study.gradient();
        return {
          cost,
          gradient: [...gradient['friction.n']],
          summary: (await study.run()).summary,
        };
      },
      [flume, { backend }],
    );
    const exact = await (await Study.open(flume, { backend: 'wasm' })).gradient();
    expect(found.summary.backend).toBe(taken);
    expect(relativeError(found.cost, exact.cost)).toBeLessThan(tolerance);
    expect(distance(found.gradient, exact.gradient['friction.n'])).toBeLessThan(tolerance);
  });

  test('a calibration runs, and what needs Node says so', async () => {
    const outcome = (input, options) =>
      page.evaluate(
        (args) =>
          globalThis.thalweg.calibrate(...args).then(({ summary }) => summary.status, String),
        [input, options],
      );
    expect(
      await outcome({ ...damBreak, controls: { 'friction.n': { bounds: [0.01, 0.1] } } }),
    ).toBe('converged');
    expect(await outcome('case.yaml')).toMatch(/InputError.*in a browser/);
    expect(await outcome({ ...flume, bed: { file: 'bed.csv' } })).toMatch(
      /InputError.*in a browser/,
    );
    expect(await outcome(flume, { backend: 'tensorflow' })).toMatch(/InputError.*needs Node/);
  });
});
