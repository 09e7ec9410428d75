# Steady flow whose depth grows evenly from 0.5 to 2.5 m, over the bed that this needs for n = 0.3
# (Duran 2015, section 3.5). x runs along the diagonal of his square.
version: 1
mesh: { x: [0, 14.142135623730951], cells: 100 }
scheme: prebalanced
bed: >-
  -0.02 / (2 * 9.81 * (0.5 + sqrt(0.02) * x)^2) - (0.5 + sqrt(0.02) * x)
  + 3 / 7 * sqrt(0.02) * 0.3^2 / (0.5 + sqrt(0.02) * x)^(7/3)
friction: { law: manning, n: 0.3 }
initial: { level: 0 }
boundaries:
  left: { discharge: 0.1414213562373095 }
  right: { level: 0.00048 }
time: steady
