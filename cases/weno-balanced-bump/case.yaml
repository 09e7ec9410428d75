# Subcritical flow over a narrow bump (Parés and Parés-Pulido 2020, test 5.3.1).
# However coarse the mesh, the depth on the crest is 1.42213 m.
mesh: { x: [-3, 3], cells: 101 }
scheme: weno-balanced
bed: 'abs(x) < 0.2 ? 0.25 * (1 + cos(5 * pi * x)) : 0'
initial: { level: 2, discharge: 2.5 }
boundaries:
  left: { discharge: 2.5 }
  right: { depth: 2 }
time: steady
