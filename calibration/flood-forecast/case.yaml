# A twin flood in 20 km of river, for thalweg assimilate. The forecast of the inflow below is too
# low and an hour late. generate.js made the levels from the true inflow, with 2 cm of noise.
version: 1
title: Forecasting a flood from a wrong inflow
mesh: { x: [0, 20 km], cells: 50 }
bed: '-0.0005 * x'
friction: { law: manning, n: 0.035 }
initial: { depth: 1.3, discharge: 1 }
boundaries:
  left: { discharge: '1 + 2 * exp(-((t - 25200) / 10800)^2)' }
  right: { depth: 1.3 }
time: { end: 9 h }
observations:
  weir: { quantity: level, at: 2 km, file: levels.csv, columns: { value: weir }, sigma: 2 cm }
  bridge: { quantity: level, at: 7 km, file: levels.csv, columns: { value: bridge }, sigma: 2 cm }
  town:
    quantity: level
    at: 14 km
    file: levels.csv
    columns: { value: town }
    sigma: 2 cm
    holdOut: true
controls:
  boundaries.left.discharge:
    as: series
    spacing: 30 min
    bounds: [0.1, 10]
    prior: { sigma: 1, length: 4 h }
  friction.n: { prior: { sigma: 0.002 } }
assimilation: { window: 1 h, until: 6 h, state: { sigma: 3 cm, length: 5 km } }
