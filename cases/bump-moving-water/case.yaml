# Subcritical flow over a bump keeps a head of 2.248935 m (Caleffi and Valiani 2017, section 4.2).
version: 1
mesh: { x: [0, 20], cells: 400 }
scheme: { name: hllem, energyBalanced: true }
bed: 'max(0, 0.2 - 0.05 * (x - 10)^2)'
initial: { depth: 2, discharge: 4.42 }
boundaries:
  left: { discharge: 4.42 }
  right: { level: 2 }
time: { end: 600, cfl: 0.9 }
