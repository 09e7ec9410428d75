# Ten cubic metres of sand, gravel and mud run down the rough bed of the USGS flume (Iverson et al.
# 2010). The fit sees the thickness at 32 and 66 m; the arrival at 90 m is a prediction.
# The file is not shipped: docs/sediment.md says where it is.
version: 1
title: USGS debris-flow flume
model: debris-flow
scheme: muscl
slopeCorrection: true
# x is horizontal, from the gate. The bed falls at 31 degrees for 78 m, to x = 66.859, and then
# eases to 2.5 degrees along an arc of radius 10 m. The flow is taken to stay 2 m wide on the pad.
mesh: { x: [-5, 105], cells: 550, width: 2 }
bed: >-
  x < 66.859 ? -0.60086 * x
  : x < 71.573 ? -31.6013 - sqrt(100 - (x - 72.0094)^2)
  : -41.5918 - 0.04366 * (x - 71.573)
viscosity: 0.5 # damps the roll waves, which the mean of many releases does not show
fluid: { density: 1100, viscosity: 0.01 }
grains: { all: { density: 2700 } }
# The constants start from the published estimates.
friction: { angle: 40.7, n: 0.018 }
porePressure:
  excess: 0
  dilatancy: { coefficient: 0.1, equilibriumFraction: 0.64, permeability: 5e-9 }
initial:
  thickness: { points: [[-5, 0], [-4.029, 0], [-3.583, 0.83], [-0.84, 1.63], [0, 0], [105, 0]] }
  solidFraction: 0.61
boundaries: { right: open }
time: { end: 20 }
observations:
  h32:
    quantity: thickness
    at: 27.429
    file: debris-flume/SGM_rough_all_data.txt
    table: 1
    columns: { time: 1, value: 2 }
    sigma: 2 cm
  h66:
    quantity: thickness
    at: 56.573
    file: debris-flume/SGM_rough_all_data.txt
    table: 2
    columns: { time: 1, value: 2 }
    window: [5, 20]
    sigma: 2 cm
outputs: # measured: 3.49, 7.08 and 11.38 s
  arrival32: { quantity: thickness, at: 27.429, statistic: arrival, threshold: 2 cm }
  arrival66: { quantity: thickness, at: 56.573, statistic: arrival, threshold: 2 cm }
  arrival90: { quantity: thickness, at: 78.592, statistic: arrival, threshold: 2 cm }
controls: # the friction angle was measured, and would only trade off against the excess
  friction.n: { bounds: [0.002, 0.1] }
  porePressure.excess: { bounds: [0, 1] }
  porePressure.dilatancy.permeability: { bounds: [1e-12, 1e-6] }
optimiser: { tolerance: 1e-4 }
