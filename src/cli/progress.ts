import type { Progress } from '../study/options.js';

/** In a log, as against a terminal, a line is written no more often than this. */
const MILLISECONDS_BETWEEN_LINES = 2000;

/** Shows progress on standard error: one line that is rewritten on a terminal. */
export class ProgressLine {
  private iteration = '';
  private lastWritten = performance.now();

  readonly show = (progress: Progress): void => {
    if (progress.kind === 'warning') {
      this.clear();
      console.error(`warning: ${progress.message}`);
    } else if (progress.kind === 'iteration') {
      this.iteration = `iteration ${progress.iteration}  cost ${progress.cost.toPrecision(7)}`;
      this.write(this.iteration, progress.iteration <= 10 || progress.iteration % 10 === 0);
    } else if (progress.kind === 'task') {
      this.iteration = `${progress.task} ${Math.round(100 * progress.fraction)} %`;
      this.write(this.iteration, false);
    } else
      this.write(
        `${this.iteration}  ${progress.pass} ${Math.round(100 * progress.fraction)} %`.trim(),
        false,
      );
  };

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }

  private write(line: string, isMilestone: boolean): void {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
    else if (isMilestone || performance.now() - this.lastWritten > MILLISECONDS_BETWEEN_LINES) {
      console.error(line);
      this.lastWritten = performance.now();
    }
  }
}
