# A smooth front that grows as exp(t) while it moves (Parés and Parés-Pulido 2020, test 5.1.1).
model: advection-reaction
mesh: { x: [-2, 10], cells: 400 }
scheme: { name: weno-balanced, order: 3, weights: linear }
bed: -x
initial:
  u: >-
    x < 0 ? 0 : (x > 1 ? 1 :
    x^6 * (1 + 6 * (1 - x) + 21 * (1 - x)^2 + 56 * (1 - x)^3 + 126 * (1 - x)^4 + 252 * (1 - x)^5))
time: { end: 1 }
