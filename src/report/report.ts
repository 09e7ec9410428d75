import { problemsOf } from '../study/collect.js';
import type { Observation } from '../study/requests.js';
import type { Result } from '../study/result.js';
import type { Run } from '../study/run.js';
import { MapDrawer } from './draw/map.js';
import { page } from './page.js';
import {
  assimilationSection,
  globalSection,
  samplingSection,
  twinSection,
} from './sections/ensembles.js';
import { fieldSection, sensitivitySection } from './sections/fields.js';
import { fitSections } from './sections/fit.js';
import { flowSection } from './sections/flow.js';
import { convergenceSection, correlationSection } from './sections/search.js';
import {
  controlSection,
  gradientTestSection,
  outputSection,
  runSection,
} from './sections/values.js';
import { furtherCautions, verdict } from './sections/verdict.js';

const MOST_GAUGES = 200;

/** The text of `report.html`. A copy of a result has lost its mesh, and so gets no 2D maps. */
export function formatReport(result: Result): string {
  const { summary } = result;
  const problem = problemsOf.get(summary);
  const experiments = problem?.experiments ?? [];
  const drawers = experiments.map((run) => drawerFor(run, run.observations));
  const experimentOf = (name: string): number =>
    experiments.findIndex((run) => run.observations.some((each) => each.name === name));
  const drawer =
    problem &&
    drawerFor(
      problem,
      problem.observations.filter(({ name }) => experimentOf(name) < 0),
    );
  const title = problem ? (problem.source.settings.title ?? problem.source.name) : 'Thalweg';
  return page(title, verdict(summary), [
    gradientTestSection(summary),
    twinSection(summary),
    assimilationSection(summary),
    controlSection(summary, problem),
    samplingSection(result),
    globalSection(summary),
    outputSection(summary),
    furtherCautions(summary),
    ...fitSections(result, problem, (name) => [drawer, ...drawers][experimentOf(name) + 1]),
    convergenceSection(summary),
    correlationSection(summary),
    fieldSection(result, problem, drawer),
    sensitivitySection(result, problem, drawer),
    flowSection(result.final?.u ? 'Flow' : 'Final state', result, problem, drawer),
    ...experiments.map((run, i) =>
      flowSection(
        `Flow in ${run.name}`,
        { final: result.experiments?.[run.name] },
        run,
        drawers[i],
      ),
    ),
    runSection(summary),
  ]);
}

/** Its maps mark the observations that stay in one place. */
function drawerFor({ mesh }: Run, observations: Observation[]): MapDrawer | undefined {
  if (mesh.dimension === 1) return undefined;
  const gauges = observations.flatMap(({ name, samples }) => {
    const [first] = samples;
    const isFixed = first && samples.every(({ x, y }) => x === first.x && y === first.y);
    return isFixed ? { name, x: first.x, y: first.y } : [];
  });
  return new MapDrawer(mesh, gauges.length > MOST_GAUGES ? [] : gauges);
}
