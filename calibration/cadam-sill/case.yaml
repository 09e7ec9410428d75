# Manning's n from four depth gauges in a dam break over a triangular sill (Hiver 2000).
# The gauge records are not shipped: docs/credits.md says where they are published.
version: 1
title: Dam break over a sill
mesh: { x: [0, 38], cells: 760 }
bed: 'max(0, 0.4 * (1 - abs(x - 28.5) / 3))'
friction: { law: manning, n: 0.0125 }
initial: { level: 'x < 15.5 ? 0.75 : x > 28.5 ? 0.15 : 0' }
time: { end: 40 }
observations:
  G4:
    {
      quantity: depth,
      at: 19.5,
      file: cadam-sill/G4_Experimental.csv,
      columns: { time: X, value: Y },
      sigma: 1 cm,
    }
  G10:
    {
      quantity: depth,
      at: 25.5,
      file: cadam-sill/G10_Experimental.csv,
      columns: { time: X, value: Y },
      sigma: 1 cm,
    }
  G13:
    {
      quantity: depth,
      at: 28.5,
      file: cadam-sill/G13_Experimental.csv,
      columns: { time: X, value: Y },
      sigma: 1 cm,
    }
  G20:
    {
      quantity: depth,
      at: 35.5,
      file: cadam-sill/G20_Experimental.csv,
      columns: { time: X, value: Y },
      sigma: 1 cm,
    }
controls:
  friction.n: { bounds: [0.005, 0.05] }
