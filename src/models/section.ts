import { closest } from 'fastest-levenshtein';
import { z } from 'zod';

/** A map whose unknown keys are refused, naming the nearest known one. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const key = issue.keys[0].slice(0, 80);
      const known = Object.keys(shape);
      const same = known.find((name) => name.toLowerCase() === key.toLowerCase());
      return `unknown key ${JSON.stringify(key)}; the nearest known key is "${same ?? closest(key, known)}"`;
    },
  });
}
