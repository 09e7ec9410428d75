# A small tide in a closed inlet 60 km long, over four days. Linear theory gives its amplitude.
mesh: { x: [0, 60000], cells: 120 }
scheme: all-froude
bed: -10
friction: { law: linear, rate: 0.0002 }
initial: { level: 0 }
boundaries: { left: { level: 0.01 * sin(2 * pi * t / 43200) } }
time: { end: 345600 }
