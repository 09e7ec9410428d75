/** Closed-form solutions, written here without any of the project's code. */
export const G = 9.81;

export function ritterDepth(x, t) {
  const c = Math.sqrt(G);
  return Math.min(1, Math.max(0, 2 * c - x / t) ** 2 / (9 * G));
}

/** The parabolic channel under linear friction, for a depth of 10 m, a = 3000 m and B = 5 m/s. */
export function channelDepth(x, t, rate = 0.001) {
  const [h0, a, B] = [10, 3000, 5];
  const s = Math.sqrt((8 * G * h0) / a ** 2 - rate ** 2) / 2;
  const decay = Math.exp((-rate * t) / 2);
  const swing = -s * rate * Math.sin(2 * s * t) + (rate ** 2 / 4 - s * s) * Math.cos(2 * s * t);
  const offset = ((a * B * decay) ** 2 / (8 * G * G * h0)) * swing - (B * decay) ** 2 / (4 * G);
  const tilt = ((B * decay) / G) * (s * Math.cos(s * t) + (rate / 2) * Math.sin(s * t));
  return Math.max(0, h0 + offset - tilt * x - h0 * (x / a) ** 2);
}

export const macDonaldDepth = (x) =>
  Math.cbrt(4 / G) * (1 + Math.exp(-16 * (x / 1000 - 0.5) ** 2) / 2);

/** The slope of log(error) against log(resolution), for meshes that each halve the last. */
export const orderOf = (errors) => Math.log2(errors[0] / errors.at(-1)) / (errors.length - 1);

/** Seeded normal noise, by Box and Muller's method on a Lehmer generator. */
export function noise(seed) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  uniform();
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

export function bisect(f, low, high) {
  for (let i = 0; i < 200; i++) {
    const middle = (low + high) / 2;
    if (f(middle) > 0 === f(low) > 0) low = middle;
    else high = middle;
  }
  return low;
}

/** The depth in the Riemann problem on a flat bed, as a function of x / t. */
export function riemannDepth([hL, uL], [hR, uR], g) {
  const change = (h, side) =>
    h > side
      ? (h - side) * Math.sqrt((g * (h + side)) / (2 * h * side))
      : 2 * (Math.sqrt(g * h) - Math.sqrt(g * side));
  const h = bisect((trial) => change(trial, hL) + change(trial, hR) + uR - uL, 1e-6, 100);
  const u = uL - change(h, hL);
  // The right wave is the mirror image of a left one.
  const leftWave = (speed, side, uSide, uMiddle) => {
    if (h > side) return speed < (h * uMiddle - side * uSide) / (h - side) ? side : h;
    return Math.min(
      side,
      Math.max(h, Math.max(uSide + 2 * Math.sqrt(g * side) - speed, 0) ** 2 / (9 * g)),
    );
  };
  return (speed) => (speed < u ? leftWave(speed, hL, uL, u) : leftWave(-speed, hR, -uR, -u));
}

/** The bed under MacDonald's profile for q = 2 and n = 0.033, by Simpson's rule. */
export function macDonaldBed(x) {
  const slope = (at) => (0.033 * 2) ** 2 / macDonaldDepth(at) ** (10 / 3);
  const energy = (at) => macDonaldDepth(at) + 2 / (G * macDonaldDepth(at) ** 2);
  const width = (1000 - x) / 200;
  let head = energy(1000);
  for (let i = 0; i < 200; i++) {
    const at = x + i * width;
    head += (width * (slope(at) + 4 * slope(at + width / 2) + slope(at + width))) / 6;
  }
  return head - energy(x);
}
