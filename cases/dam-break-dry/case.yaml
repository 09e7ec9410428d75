# Ritter's dam break on to a dry bed. The depth at the gate is 4/9 of the first.
version: 1
mesh: { x: [-10, 10], cells: 800 }
initial: { depth: 'x < 0 ? 1 : 0' }
time: { end: 1 }
