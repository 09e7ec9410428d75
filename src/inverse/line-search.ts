/** A point on the search line. A cost of infinity means that the model failed there. */
export interface LinePoint {
  step: number;
  cost: number;
  slope: number;
}

const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;
const MOST_TRIALS = 20;

/**
 * Finds a step that meets the strong Wolfe conditions, by bracketing and then zooming with cubic
 * fits (Nocedal and Wright 2006, section 3.5). Failing that, it returns the lowest point with
 * sufficient decrease, if there was one.
 */
export async function searchLine<Point extends LinePoint>(
  probe: (step: number) => Promise<Point>,
  origin: LinePoint,
  firstStep: number,
  longestStep: number,
): Promise<Point | undefined> {
  let best: Point | undefined;
  let far: LinePoint | undefined;
  let step = Math.min(firstStep, longestStep);
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    const point = await probe(step);
    const near = best ?? origin;
    const hasFallen = point.cost <= origin.cost + SUFFICIENT_DECREASE * step * origin.slope;
    if (!hasFallen || point.cost >= near.cost) far = point;
    else {
      if (Math.abs(point.slope) <= -CURVATURE * origin.slope) return point;
      if (point.slope * (far ? far.step - step : 1) >= 0) far = near;
      best = point;
    }
    if (!far) {
      if (step >= longestStep) break;
      step = Math.min(4 * step, longestStep);
      continue;
    }
    const low = best ?? origin;
    const width = Math.abs(far.step - low.step);
    // At a kink the slope never becomes small, however narrow the bracket.
    if (width < 0.02 * low.step || -origin.slope * width < 1e-15 * Math.abs(origin.cost)) break;
    step = between(low, far);
  }
  return best;
}

/** The minimum of the cubic through two points, kept away from both. */
function between(a: LinePoint, b: LinePoint): number {
  const width = b.step - a.step;
  if (!Number.isFinite(b.cost)) return a.step + 0.25 * width;
  const mixed = a.slope + b.slope - (3 * (b.cost - a.cost)) / width;
  const root = Math.sign(width) * Math.sqrt(mixed * mixed - a.slope * b.slope);
  const share = 1 - (b.slope + root - mixed) / (b.slope - a.slope + 2 * root);
  return a.step + width * (Number.isFinite(share) ? Math.min(Math.max(share, 0.1), 0.9) : 0.5);
}
