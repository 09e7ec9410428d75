import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rgb } from 'd3-color';
import { interpolateViridis } from 'd3-scale-chromatic';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { run, writeResults } from '../src/index.js';
import { isPresent } from './backends-helpers.js';
import { folderWith } from './helpers.js';
import { triangles } from './meshes.js';

const executablePath =
  process.env.THALWEG_CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);
const hasChromium = await isPresent('the report in a browser', () => {
  if (!executablePath) throw new Error('there is no chromium on the PATH; set THALWEG_CHROMIUM');
});

const basin = {
  version: 1,
  mesh: { x: [0, 4], y: [0, 2], cells: [16, 8] },
  initial: { level: 'x < 2 ? 0.7 : 0' },
  time: { end: 0.2 },
};

describe.skipIf(!hasChromium)('the report in Chromium', () => {
  let browser, page;
  const troubles = [];

  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND'],
    });
    page = await browser.newPage({ offline: true });
    page.on('pageerror', (error) => troubles.push(error));
    page.on('console', (message) => troubles.push(message.text()));
    page.on('request', (request) => {
      if (!/^(data:|blob:|file:.*report\.html$)/.test(request.url())) troubles.push(request.url());
    });
  }, 120_000);
  afterEach(() => expect(troubles.splice(0)).toEqual([]));
  afterAll(() => browser?.close(), 60_000);

  async function open(input) {
    const folder = folderWith();
    await writeResults(await run(input, { backend: 'wasm', threads: 1 }), folder);
    await page.goto(pathToFileURL(join(folder, 'report.html')).href);
  }

  const figureOf = (name) => page.locator(`figure:has([data-file="${name}.svg"])`);

  async function save(figure) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      figure.getByText('Save SVG').click(),
    ]);
    return readFileSync(await download.path(), 'utf8');
  }

  /** Renders an SVG on its own, and reads its colours at places that its axes' labels locate. */
  function coloursAt(text, places) {
    return page.evaluate(
      async ([text, places]) => {
        const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
        const locator = (anchor, axis, offset) => {
          const [a, b] = [...svg.querySelectorAll(`g[text-anchor=${anchor}] > text`)].map(
            (tick) => [Number(tick.textContent), tick.getAttribute(axis) - offset],
          );
          return (value) => a[1] + ((value - a[0]) * (b[1] - a[1])) / (b[0] - a[0]);
        };
        const [across, up] = [locator('middle', 'x', 0), locator('end', 'y', 4)];
        const image = new Image();
        image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
        await image.decode();
        const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d', {
          willReadFrequently: true,
        });
        canvas.drawImage(image, 0, 0);
        return places.map(([x, y]) => [...canvas.getImageData(across(x), up(y), 1, 1).data]);
      },
      [text, places],
    );
  }

  test.each([
    ['a grid', basin.mesh],
    ['a few triangles', triangles([4, 2], [8, 4])],
    ['many triangles', triangles([4, 2], [64, 32])],
  ])('a saved map of %s has the right colour in the right place', async (_, mesh) => {
    const bed = '(x > 2 ? 1 : 0) + (y > 1 ? 2 : 0)';
    await open({ ...basin, mesh, bed, initial: { level: 4 }, time: { end: 0.001 } });
    const places = [
      [1.3, 0.3],
      [2.7, 0.3],
      [1.3, 1.7],
      [2.7, 1.7],
    ];
    const found = await coloursAt(await save(figureOf('bed-m')), places);
    found.forEach((colour, height) => {
      const { r, g, b } = rgb(interpolateViridis(height / 3));
      expect(Math.hypot(colour[0] - r, colour[1] - g, colour[2] - b)).toBeLessThan(6);
    });
  });

  test('the slider moves the flood, and what is saved or printed is the time shown', async () => {
    await open({ ...basin, snapshots: { every: 0.1 } });
    const depth = figureOf('depth-m');
    const dry = [196, 189, 176, 255];
    expect(await coloursAt(await save(depth), [[2.1, 1]])).not.toEqual([dry]);
    await page.getByRole('slider').fill('0');
    expect(await page.locator('output').textContent()).toBe('0 s');
    const saved = await save(depth);
    expect(await coloursAt(saved, [[2.1, 1]])).toEqual([dry]);
    expect(saved.match(/data-frame/g)).toHaveLength(1);

    await page.emulateMedia({ media: 'print' });
    expect(await page.locator('button:visible, input:visible').count()).toBe(0);
    expect(await depth.getByText('0 s', { exact: true }).isVisible()).toBe(true);
    await page.emulateMedia({ media: null });
  });

  test("users' text stays text, in the page and in a saved figure", async () => {
    const name = `</title></svg></script><b id="x">'&amp;`;
    const data = { time: [0.1, 0.2, 9], value: [0.1, 0.2, 0.3] };
    await open({
      ...basin,
      title: name,
      zones: { [name]: 'x < 2' },
      friction: { law: 'manning', n: 0.02 },
      controls: { 'friction.n': { as: 'zones' } },
      observations: {
        [name]: { quantity: 'depth', at: [2, 1], data },
        '\uFFFF\u0007': { quantity: 'depth', at: [1, 1], data },
      },
      outputs: { [name]: { quantity: 'depth', at: [2, 1] } },
    });
    expect(await page.locator('b').count()).toBe(0);
    expect(await page.title()).toBe(name);
    expect(await page.locator('.verdict li').first().textContent()).toContain(name);
    expect(await page.locator('td').allTextContents()).toContain(`friction.n in ${name}`);
    const titles = await page.evaluate(
      (text) =>
        [
          ...new DOMParser()
            .parseFromString(text, 'image/svg+xml')
            .querySelectorAll('title, parsererror'),
        ].map((node) => node.textContent),
      await save(figureOf('depth-m')),
    );
    expect(titles).toEqual(['depth (m)', name, '  ']);
  });
});
