import { createHash } from 'node:crypto';
import { type Figure, WIDTH } from './draw/frame.js';
import { type Content, Markup, element, sourceOf } from './markup.js';

/** What a report has to say on one topic. Without content, it is left out. */
export interface Section {
  title: string;
  content: Content;
}

const STYLE = `
body { font: 15px/1.45 system-ui, Helvetica, Arial, sans-serif; color: #1c2430; background: #fff;
  max-width: ${WIDTH.full}px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0 0 .2em; }
h2 { font-size: 1.2em; margin: 1.8em 0 .6em; border-bottom: 1px solid #d5dae1; break-after: avoid; }
nav a { color: #0072b2; margin-right: 1em; font-size: .9em; display: inline-block; }
.note { color: #556070; font-size: .9em; margin: .5em 0; break-after: avoid; }
.verdict { border-left: 5px solid #009e73; background: #f4f6f8; margin: 1em 0; padding: .6em 1em; }
.verdict p, .verdict ul { margin: .25em 0; }
.verdict.caution { border-color: #e69f00; }
.verdict.failure { border-color: #c0392b; }
.table { overflow-x: auto; margin: .8em 0; }
table { border-collapse: collapse; font-size: .92em; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: .25em 1.3em .25em 0; border-bottom: 1px solid #e6e9ee; }
th { color: #556070; font-weight: 600; }
td:first-child { overflow-wrap: anywhere; min-width: 6em; }
td.short { white-space: nowrap; }
tr, figure, .verdict, .note { break-inside: avoid; }
section { orphans: 1; widows: 1; }
figure { display: inline-block; vertical-align: top; position: relative; width: 100%; margin: .6em 0; }
figure.half { width: 49%; margin-right: 1%; }
figure > svg { display: block; width: 100%; height: auto; }
figure button { position: absolute; right: 0; bottom: 0; font: inherit; font-size: 11px; color: #556070;
  background: #fff; border: 1px solid #d5dae1; border-radius: 3px; cursor: pointer; }
.slider:not([hidden]) { display: flex; gap: 1em; position: sticky; top: 0; z-index: 1; background: #fff; padding: .5em 0; }
.slider input { flex: 1; }
.slider output { min-width: 7em; }
@media screen and (max-width: 640px) { figure.half { width: 100%; margin-right: 0; } }
@media print {
  body { margin: 0; padding: 0; font-size: 10pt; print-color-adjust: exact; }
  nav, figure button, .slider:not([hidden]) { display: none; }
  .table { overflow: visible; }
}
@page { margin: 16mm; }
`;

/** Runs in the page. It holds no data, so nothing that a user wrote can reach it. */
const SCRIPT = `
for (const control of document.querySelectorAll('[hidden]')) control.hidden = false;

for (const slider of document.querySelectorAll('.slider input')) {
  const section = slider.closest('section');
  slider.addEventListener('input', () => {
    const time = JSON.parse(slider.dataset.times)[slider.value];
    section.querySelector('output').textContent = time;
    slider.setAttribute('aria-valuetext', time);
    for (const frame of section.querySelectorAll('[data-frame]'))
      frame.setAttribute('display', frame.dataset.frame === slider.value ? 'inline' : 'none');
  });
}

for (const button of document.querySelectorAll('figure button')) {
  button.addEventListener('click', () => {
    const svg = button.previousElementSibling.cloneNode(true);
    for (const frame of svg.querySelectorAll('[display=none]')) frame.remove();
    const text = new XMLSerializer().serializeToString(svg);
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([text], { type: 'image/svg+xml' }));
    link.download = button.dataset.file;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
`;

export function page(title: string, opening: Content, sections: Section[]): string {
  const policy = [
    "default-src 'none'",
    'img-src data:',
    "style-src 'unsafe-inline'",
    `script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const shown = sections
    .map(({ title, content }) => ({ title, id: slug(title), source: sourceOf(content) }))
    .filter(({ source }) => source);
  const head = [
    element('meta', { charset: 'utf-8' }),
    element('meta', { 'http-equiv': 'Content-Security-Policy', content: policy.join('; ') }),
    element('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    element('title', {}, title),
    element('style', {}, new Markup(STYLE)),
  ];
  const links = shown.map(({ title, id }) => element('a', { href: `#${id}` }, title));
  const body = [
    element('h1', {}, title),
    opening,
    links.length > 2 && element('nav', {}, links),
    shown.map(({ title, id, source }) =>
      element('section', { id }, element('h2', {}, title), new Markup(source)),
    ),
    element('script', {}, new Markup(SCRIPT)),
  ];
  const html = element(
    'html',
    { lang: 'en' },
    element('head', {}, head),
    element('body', {}, body),
  );
  return `<!doctype html>\n${html.source}\n`;
}

function slug(text: string): string {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['figure'];
  return words.join('-').slice(0, 60);
}

export function note(text: string): Markup {
  return element('p', { class: 'note' }, text);
}

export function figures(all: readonly Figure[]): Markup[] {
  return all.map(({ title, width, svg }) =>
    element(
      'figure',
      { class: width === WIDTH.half && 'half' },
      svg,
      element('button', { hidden: '', 'data-file': `${slug(title)}.svg` }, 'Save SVG'),
    ),
  );
}

/** Moves all the figures of its section. */
export function timeSlider(times: string[]): Markup {
  const last = times.length - 1;
  return element(
    'label',
    { class: 'slider', hidden: '' },
    'Time',
    element('input', {
      type: 'range',
      max: last,
      value: last,
      autocomplete: 'off',
      'data-times': JSON.stringify(times),
    }),
    element('output', {}, times[last]),
  );
}

/** Leaves out the columns that are empty, and is nothing at all without rows. */
export function table(header: string[], rows: string[][]): Content {
  const shown = [...header.keys()].filter((column) => rows.some((row) => row[column]));
  const line = (name: string, row: string[]): Markup =>
    element(
      'tr',
      {},
      shown.map((i) => element(name, { class: i > 0 && row[i]?.length < 24 && 'short' }, row[i])),
    );
  const parts = [
    element('thead', {}, line('th', header)),
    element(
      'tbody',
      {},
      rows.map((row) => line('td', row)),
    ),
  ];
  return rows.length > 0 && element('div', { class: 'table' }, element('table', {}, parts));
}
