# A rarefaction that turns supercritical at a step (Mairal, Murillo and García-Navarro 2023, RP7).
version: 1
mesh: { x: [-1, 1], cells: 800 }
scheme: aroe
gravity: 9.8
bed: 'x < 0 ? 0.1 : 0'
initial: { depth: 'x < 0 ? 1 : 0.8', velocity: 'x < 0 ? 2 : 4' }
boundaries: { left: open, right: open }
time: { end: 0.1, cfl: 0.95 }
