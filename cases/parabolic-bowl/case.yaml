# A plane surface that circles in a bowl once in 1345.6 s, with a moving shoreline.
version: 1
mesh: { x: [-5000, 5000], y: [-5000, 5000], cells: [160, 160] }
bed: '10 * (x^2 + y^2) / 3000^2'
initial:
  level: '10 - 25 / (2 * 9.81) - 5 / 9.81 * sqrt(2 * 9.81 * 10) / 3000 * x'
  velocity: [0, -5]
time: { end: 1345.6 }
