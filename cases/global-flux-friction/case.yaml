# Subcritical flow with friction over a ripple. Once it is steady, the discharge is the same in every cell.
version: 1
scheme: global-flux-fv
gravity: 9.812
mesh: { x: [0, 25], cells: 100 }
bed: '0.05 * sin(x - 12.5) * exp(1 - (x - 12.5)^2)'
friction: { law: manning, n: 0.05 }
initial: { level: 2 }
boundaries:
  left: { discharge: 4.42 }
  right: { depth: 2 }
time: { end: 300 }
