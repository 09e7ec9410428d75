import type { Engine } from './stepper.js';

/** Loops look up from their work after this many steps. */
export const STEPS_BETWEEN_CHECKS = 64;

const MILLISECONDS_BETWEEN_PAUSES = 200;
let lastPause = 0;

/** Now and then reports progress and lets the event loop turn, so that signals are heard. */
export async function pause(
  engine: Engine,
  ...progress: Parameters<NonNullable<Engine['onProgress']>>
): Promise<void> {
  if (performance.now() - lastPause < MILLISECONDS_BETWEEN_PAUSES) return;
  engine.onProgress?.(...progress);
  await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
  lastPause = performance.now();
}
