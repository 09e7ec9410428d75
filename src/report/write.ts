import type { Result } from '../study/result.js';
import { writeResults as writeFilesOf } from '../study/write-results.js';

/** Writes the result files and the report into a folder, and returns their names. */
export async function writeResults(result: Result, folder: string): Promise<string[]> {
  const write = (page: string): Promise<string[]> =>
    writeFilesOf(result, folder, new Map([['report.html', page]]));
  let page: string;
  try {
    page = (await import('./report.js')).formatReport(result);
  } catch (error) {
    // A fault in drawing must not cost the numbers, nor leave an older report beside them.
    await write('<!doctype html>\n<p>The report could not be drawn; see result.json.</p>\n');
    throw error;
  }
  return write(page);
}
