# Water sloshing in a parabolic channel under linear friction, with a moving shoreline and an
# exact solution. The first surface is that solution's, for a speed amplitude of 5 m/s.
version: 1
mesh: { x: [-4320, 4320], cells: 360 }
bed: '10 * (x / 3000)^2'
friction: { law: linear, rate: 0.001 }
initial:
  level: >-
    10 - 25 / (4 * 9.81) + 3000^2 * 25 / (8 * 9.81^2 * 10) * (0.001^2 / 2 - 2 * 9.81 * 10 / 3000^2)
    - 5 / 9.81 * sqrt(2 * 9.81 * 10 / 3000^2 - 0.001^2 / 4) * x
time: { end: 200 }
