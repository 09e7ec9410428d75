/**
 * Runs jobs that do not depend on one another: starts, chains, twins and the points of a global
 * sensitivity. Each takes its random numbers from its own index, so their order is free.
 */
export async function runIndependently<Outcome>(
  count: number,
  job: (index: number) => Promise<Outcome>,
): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (let index = 0; index < count; index++) outcomes.push(await job(index));
  return outcomes;
}
