import { CutFaces, type Line } from '../mesh/cut-faces.js';
import type { Renumbering } from '../mesh/renumbering.js';
import type { Step, System } from '../models/model.js';
import { scatter } from '../tensor/ops.js';
import { type Tensor, scalar } from '../tensor/tensor.js';
import type { Request } from './gauge.js';

const FLOWS = 'discharge through sections';

/**
 * Answers requests for the discharge through a section from the fluxes between cells, since on a
 * coarse mesh the cells' own discharges are several per cent off. The system gets one more field,
 * whose first elements hold those discharges, and the requests are turned into readings of it.
 * A scheme that gives no such fluxes is left to `Gauge`, which integrates any flux along the line.
 */
export function withSectionFlows(
  system: System,
  requests: readonly Request[],
  { solverMesh: mesh, userCell }: Renumbering,
): { system: System; requests: readonly Request[] } {
  const isFlow = ({ quantity, samples }: Request): boolean =>
    quantity === 'discharge' && Boolean(samples[0].line);
  // A table of gaugings repeats its sections, row after row.
  const asked = requests.filter(isFlow).flatMap(({ samples }) => samples.map(({ line }) => line!));
  const distinct = new Map<string, Line>(asked.map((line) => [line.join(), line]));
  const lines = [...distinct.values()];
  const numbers = new Map([...distinct.keys()].map((key, number) => [key, number]));
  const first =
    lines.length && lines.length <= mesh.cellCount && system.step(system.initial, scalar(0), 'run');
  if (!first || !first.faceFlows) return { system, requests };

  const cut = new CutFaces(mesh, lines);
  const flowsOf = (step: Step): Tensor => {
    const { interior, edges } = step.faceFlows!();
    const inner = interior.map(({ face, flux }) => cut.part(face, flux.mass));
    return scatter(
      [...inner, ...edges.map(({ boundary, flux }) => cut.part(boundary.edge, flux.mass))],
      mesh.cellCount,
    );
  };
  return {
    system: {
      ...system,
      initial: { ...system.initial, [FLOWS]: flowsOf(first) },
      quantities: {
        ...system.quantities,
        [FLOWS]: { unit: 'm3/s', of: (fields) => fields[FLOWS] },
      },
      step(...args) {
        const step = system.step(...args);
        return { ...step, advance: (dt) => ({ ...step.advance(dt), [FLOWS]: flowsOf(step) }) };
      },
    },
    requests: requests.map((request) => {
      if (!isFlow(request)) return request;
      const samples = request.samples.map(({ time, line }) => ({
        time,
        stencil: [[userCell(numbers.get(line!.join())!), 1] as const],
      }));
      return { ...request, quantity: FLOWS, samples };
    }),
  };
}
