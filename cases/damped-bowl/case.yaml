# A plane surface circles in a bowl, and linear friction slows it to 5 exp(-0.001 t) m/s
# (Deng, Li, Sun and Wu 2013, section 5.1).
version: 1
mesh: { x: [-5000, 5000], y: [-5000, 5000], cells: [100, 100] }
scheme: muscl-hancock
bed: '10 * (x^2 + y^2) / 3000^2'
friction: { law: linear, rate: 0.002 }
initial:
  level: >-
    10 - 25 / (2 * 9.81) + 5 / 9.81 * (0.001 * y - sqrt(2 * 9.81 * 10 / 3000^2 - 0.001^2) * x)
  velocity: [0, -5]
time: { end: 5382.4 }
outputs:
  speed: { quantity: speed, at: [1000, 0] }
