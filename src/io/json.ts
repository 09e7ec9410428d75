import { InputError } from '../errors.js';

/** Fails with one line that says where the text stops being JSON. */
export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const line = text.slice(0, positionIn(text, message)).split('\n').length;
    throw new InputError(`this is not valid JSON: ${message.replace(/\s+/g, ' ')}`, { file, line });
  }
}

/** The parser gives a position, or the sign that it did not expect and the text around that. */
function positionIn(text: string, message: string): number {
  const [, sign, excerpt] = /^Unexpected token '(.)', \.*"(.*)"\.* is not/s.exec(message) ?? [];
  if (excerpt) return text.indexOf(excerpt) + excerpt.indexOf(sign);
  return Number(/position (\d+)/.exec(message)?.[1] ?? text.length);
}
