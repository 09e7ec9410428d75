// A system of equations of one's own: Burgers' equation with drag, u_t + (u²/2)_x = -drag u.
import { balanceLaw, calibrate } from 'thalweg';

const dragged = balanceLaw({
  unknowns: { u: { description: 'Velocity', unit: 'm/s' } },
  coefficients: { drag: { description: 'Rate of slowing', unit: '1/s', limits: [0, Infinity] } },
  flux: ({ u }, normal) => ({ u: u.square().mul(0.5).mul(normal.x) }),
  source: ({ u, drag }) => ({ u: drag.mul(u).neg() }),
});

// With a drag of 0.4, the water that starts at s with the speed 1 + sin(s) / 2 is here after 1 s.
const starts = [0.5, 1.5, 2.5, 3.5, 4.5];
const [kept, travel] = [Math.exp(-0.4), (1 - Math.exp(-0.4)) / 0.4];
const speeds = starts.map((s) => 1 + Math.sin(s) / 2);
const data = {
  x: starts.map((s, i) => s + speeds[i] * travel),
  value: speeds.map((speed) => speed * kept),
};

const study = {
  model: 'dragged',
  scheme: 'weno5',
  mesh: { x: [0, 2 * Math.PI], cells: 64 },
  drag: 0.1,
  initial: { u: '1 + sin(x) / 2' },
  boundaries: { left: 'periodic', right: 'periodic' },
  time: { end: 1 },
  observations: { survey: { quantity: 'u', time: 1, data, sigma: 0.01 } },
  controls: { drag: {} },
};
const { summary } = await calibrate(study, { models: { dragged } });
console.log('drag', summary.controls.drag.value);
