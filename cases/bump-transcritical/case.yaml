# Flow that turns supercritical on a bump: 1.014447 m deep before it, 0.405781 m after.
version: 1
mesh: { x: [0, 25], cells: 1001 }
bed: 'max(0, 0.2 - 0.05 * (x - 10)^2)'
initial: { level: 0.4 }
boundaries:
  left: { discharge: 1.53 }
  right: open
time: { end: 100 }
