# The bed of a wave flume from three surface gauges (Angel et al. 2024).
# The gauge records are not shipped: docs/credits.md says where they are published.
version: 1
title: Waves over a submerged hill
mesh: { x: [1.5, 15], cells: 270 }
scheme: muscl # first order damps the waves, and the fitted hill then makes up for it
bed: 0
friction: { law: linear, rate: 0.2 }
initial: { level: 0.3 }
boundaries:
  left:
    level:
      { file: wave-flume/test_measurement.txt, columns: { value: Sensor1 }, unit: cm, offset: 0.3 }
time: { start: 32, end: 42 }
observations:
  sensor2:
    {
      quantity: level,
      at: 3.5,
      file: wave-flume/test_measurement.txt,
      columns: { value: Sensor2 },
      unit: cm,
      offset: 0.3,
      window: [32, 42],
      sigma: 0.3 mm,
    }
  sensor3:
    {
      quantity: level,
      at: 5.5,
      file: wave-flume/test_measurement.txt,
      columns: { value: Sensor3 },
      unit: cm,
      offset: 0.3,
      window: [32, 42],
      sigma: 0.3 mm,
    }
  sensor4:
    {
      quantity: level,
      at: 7.5,
      file: wave-flume/test_measurement.txt,
      columns: { value: Sensor4 },
      unit: cm,
      offset: 0.3,
      window: [32, 42],
      sigma: 0.3 mm,
    }
controls:
  bed: { as: field, spacing: 0.25, bounds: [0, 0.27] } # regularised automatically
