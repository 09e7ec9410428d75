# Manning's n and the eddy viscosity from six depth gauges in a dam break against a building
# (Soares-Frazão and Zech 2007). The files are not shipped: docs/credits.md says where they are.
version: 1
title: Dam break against an isolated building
mesh:
  x: [0, 35.8]
  y: [0, 3.6]
  cells: [358, 36]
  obstacles:
    - { file: isolated-building/poly/dam_1.csv }
    - { file: isolated-building/poly/dam_2.csv }
    - { file: isolated-building/poly/building.csv }
bed: '0.155 * max(0, (abs(y - 1.8) - 1.46) / 0.34)'
friction: { law: manning, n: 0.01 }
viscosity: 0.001
initial: { level: 'x < 6.75 ? 0.4 : 0.02' }
time: { end: 30 }
observations: # a gauge reads exactly 0 until the front arrives
  G1:
    {
      quantity: depth,
      at: [10.2, 2.95],
      file: isolated-building/building_gauges_h.txt,
      columns: { time: 1, value: G1 },
      missing: [0],
      sigma: 1 cm,
    }
  G2:
    {
      quantity: depth,
      at: [10.2, 1.2],
      file: isolated-building/building_gauges_h.txt,
      columns: { time: 1, value: G2 },
      missing: [0],
      sigma: 1 cm,
    }
  G3:
    {
      quantity: depth,
      at: [11.55, 2.95],
      file: isolated-building/building_gauges_h.txt,
      columns: { time: 1, value: G3 },
      missing: [0],
      sigma: 1 cm,
    }
  G4:
    {
      quantity: depth,
      at: [11.55, 1],
      file: isolated-building/building_gauges_h.txt,
      columns: { time: 1, value: G4 },
      missing: [0],
      sigma: 1 cm,
    }
  G5:
    {
      quantity: depth,
      at: [12.75, 2.1],
      file: isolated-building/building_gauges_h.txt,
      columns: { time: 1, value: G5 },
      missing: [0],
      sigma: 1 cm,
    }
  G6:
    {
      quantity: depth,
      at: [5.68, 2.9],
      file: isolated-building/building_gauges_h.txt,
      columns: { time: 1, value: G6 },
      missing: [0],
      sigma: 1 cm,
    }
controls:
  friction.n: { bounds: [0.003, 0.05] }
  viscosity: { bounds: [1e-5, 0.1] }
