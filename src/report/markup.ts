import { escapeXml } from '../io/fields/snapshots.js';

/** HTML or SVG that is safe as it is. Every plain string is text, and is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | false | null | undefined | readonly Content[];
export type Attributes = Record<string, string | number | false | undefined>;

const VOID_ELEMENTS = ['meta', 'input'];

/** Two more characters that HTML tolerates would spoil a saved SVG. */
function escape(text: string): string {
  return escapeXml(text).replace(/[\uFFFE\uFFFF]/g, ' ');
}

export function sourceOf(content: Content): string {
  if (!content) return '';
  if (content instanceof Markup) return content.source;
  return typeof content === 'string' ? escape(content) : content.map(sourceOf).join('');
}

export function element(name: string, attributes: Attributes, ...children: Content[]): Markup {
  let start = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) continue;
    start += ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escape(value)}"`;
  }
  return new Markup(
    VOID_ELEMENTS.includes(name) ? `<${start}>` : `<${start}>${sourceOf(children)}</${name}>`,
  );
}
