/* Solutions for a gas that owe nothing to the schemes. */
import { bisect } from '../exact.js';

/** Density, velocity and pressure against x / t, for two states of those three. */
export function riemannGas(left, right, gamma = 1.4) {
  const [less, more] = [(gamma - 1) / (2 * gamma), (gamma + 1) / (2 * gamma)];
  const soundOf = ([density, , pressure]) => Math.sqrt((gamma * pressure) / density);
  const slowing = (side, pressure) => {
    const ratio = pressure / side[2];
    const share =
      ratio > 1 ? (ratio - 1) / Math.sqrt(more * ratio + less) : (ratio ** less - 1) / less;
    return (soundOf(side) * share) / gamma;
  };
  const middle = bisect(
    (p) => slowing(left, p) + slowing(right, p) + right[1] - left[1],
    0,
    100 * (left[2] + right[2]),
  );
  const contact = left[1] - slowing(left, middle);
  return (speed) => {
    const [side, sign] = speed < contact ? [left, -1] : [right, 1];
    const [density, u, pressure] = side;
    const [ratio, mach] = [middle / pressure, (sign * (speed - u)) / soundOf(side)];
    if (mach > Math.sqrt(more * Math.max(ratio, 1) + less)) return side;
    if (ratio > 1)
      return [(density * (more * ratio + less)) / (less * ratio + more), contact, middle];
    const inFan = Math.max(ratio, Math.max((less * mach + 1 / gamma) / more, 0) ** (1 / less));
    return [
      density * inFan ** (1 / gamma),
      u + sign * slowing(side, inFan * pressure),
      inFan * pressure,
    ];
  };
}

/** The integral from `low` to `high` by the midpoint rule. */
function integral(f, low, high, count) {
  const step = (high - low) / count;
  let sum = 0;
  for (let i = 0; i < count; i++) sum += f(low + (i + 0.5) * step);
  return sum * step;
}

/**
 * The pressure anomaly of linear sound in an isothermal atmosphere whose constants are all 1, from
 * exp(-100 (z - 0.5)²) at rest. With p = q exp(-z/2), q obeys a Klein-Gordon equation.
 */
export function linearPulse(z, time, gamma = 1.4) {
  const [centre, size] = [0.5 + 1 / 400, Math.exp(0.25 + 1 / 1600)];
  const mode = (k) => {
    const squared = gamma * (k * k + 0.25);
    // Of the pulse's entropy, a part stays behind in hydrostatic balance.
    const [cos, sin] = [Math.cos(k * (z - centre)), Math.sin(k * (z - centre))];
    const staying = (0.5 * cos + k * sin) / squared;
    return (
      Math.exp((-k * k) / 400) * (staying + (cos - staying) * Math.cos(Math.sqrt(squared) * time))
    );
  };
  return (Math.exp(-z / 2) * size * integral(mode, 0, 120, 1200)) / (10 * Math.sqrt(Math.PI));
}

/** The Mach number of isentropic flow where the area is this multiple of the sonic one. */
export function machAt(areaRatio, isSupersonic = false) {
  const excess = (mach) => ((1 + 0.2 * mach * mach) / 1.2) ** 3 / mach - areaRatio;
  return isSupersonic ? bisect(excess, 1, 10) : bisect((mach) => -excess(mach), 1e-6, 1);
}

/** Pressure over its value at rest, for gamma = 1.4. */
export const pressureShare = (mach) => (1 + 0.2 * mach * mach) ** -3.5;

/**
 * The anomaly of potential temperature at mid-height in cases/gravity-wave, by the linear theory of
 * an incompressible (Boussinesq) fluid, which leaves out a few per cent.
 */
export function gravityWave(x, time, frequency = 0.01, wind = 20) {
  const [width, vertical] = [5000, Math.PI / 10_000];
  const mode = (k) =>
    Math.exp(-width * k) *
    Math.cos((frequency * k * time) / Math.hypot(k, vertical)) *
    Math.cos(k * (x - 100_000 - wind * time));
  return 0.01 * width * integral(mode, 0, 20 / width, 4000);
}

/**
 * The first acceleration of the centre of the warmth in cases/warm-bubble, in an incompressible
 * fluid. Pressure leaves each mode of the box m² / (m² + n²) of its buoyancy.
 */
export function bubbleAcceleration() {
  const warmth = (x, y) =>
    0.25 * (1 + Math.cos(Math.PI * Math.min(1, Math.hypot(x - 0.5, y - 0.35) / 0.25)));
  const overBox = (f) => integral((x) => integral((y) => f(x, y), 0, 1, 60), 0, 1, 60);
  let sum = 0;
  for (let m = 1; m < 16; m++)
    for (let n = 1; n < 16; n++) {
      const part = overBox(
        (x, y) => warmth(x, y) * Math.cos(m * Math.PI * x) * Math.sin(n * Math.PI * y),
      );
      sum += (4 * (part * m) ** 2) / (m * m + n * n);
    }
  return ((9.8 / 300) * sum) / overBox(warmth);
}
