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
