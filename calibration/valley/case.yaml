# A flood in a made-up valley, and the level that it reaches at a town. generate.js writes the terrain.
version: 1
title: A valley in flood
mesh: { file: terrain.asc }
zones:
  channel: 'abs(y - 80 - 25 * sin(2 * pi * x / 330)) < 25'
  floodplain: 'x > 0'
friction: { law: manning, n: { zones: { channel: 0.03, floodplain: 0.06 } } }
initial: { level: 52 }
boundaries:
  left: { discharge: 120 }
  right: { normalDepth: { slope: 0.001 } }
time: steady
outputs:
  town: { quantity: level, at: [150, 50] }
controls:
  friction.n: { as: zones, bounds: [0.02, 0.1] }
  boundaries.left.discharge: { bounds: [100, 140] }
