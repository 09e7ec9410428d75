export const EXIT = { done: 0, converged: 0, failed: 1, badInput: 2, stopped: 3 } as const;
