# Rain on two planes that drain into a channel. The outflow approaches 4.86 m3/s.
version: 1
mesh: { x: [-810, 810], y: [0, 1000], cells: [162, 100] }
zones: { channel: 'abs(x) < 10' }
bed: '0.02 * y + 0.05 * max(abs(x) - 10, 0)'
friction: { law: manning, n: { zones: { channel: 0.15 }, default: 0.015 } }
initial: { depth: 0 }
rain: 10.8 mm/h
boundaries: { bottom: open }
time: { end: 1.5 h }
outputs:
  outflow: { quantity: discharge, section: [[810, 0], [-810, 0]] }
