import { problemsOf } from '../study/collect.js';
import type { Problem } from '../study/problem.js';
import type { Result } from '../study/result.js';
import { type Gauge, MapDrawer } from './draw/map.js';
import { page } from './page.js';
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
import { verdict } from './sections/verdict.js';

const MOST_GAUGES = 200;

/** The text of `report.html`. A copy of a result has lost its mesh, and so gets no 2D maps. */
export function formatReport(result: Result): string {
  const { summary } = result;
  const problem = problemsOf.get(summary);
  const drawer =
    problem?.mesh.dimension === 2 ? new MapDrawer(problem.mesh, gaugesOf(problem)) : undefined;
  const title = problem ? (problem.source.settings.title ?? problem.source.name) : 'Thalweg';
  return page(title, verdict(summary), [
    gradientTestSection(summary),
    controlSection(summary, problem),
    outputSection(summary),
    ...fitSections(result, problem, drawer),
    convergenceSection(summary),
    correlationSection(summary),
    fieldSection(result, problem, drawer),
    sensitivitySection(result, problem, drawer),
    flowSection(result, problem, drawer),
    runSection(summary),
  ]);
}

/** The observations that stay in one place. */
function gaugesOf({ observations }: Problem): Gauge[] {
  const gauges = observations.flatMap(({ name, samples }) => {
    const [first] = samples;
    const isFixed = first && samples.every(({ x, y }) => x === first.x && y === first.y);
    return isFixed ? { name, x: first.x, y: first.y } : [];
  });
  return gauges.length > MOST_GAUGES ? [] : gauges;
}
