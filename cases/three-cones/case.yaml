# A dam break over three cones. The small ones drown, and the tall one stays dry.
version: 1
mesh: { x: [0, 75], y: [0, 30], cells: [150, 60] }
bed: >-
  max(0, 1 - hypot(x - 30, y - 6) / 8, 1 - hypot(x - 30, y - 24) / 8,
  3 - 0.3 * hypot(x - 47.5, y - 15))
friction: { law: manning, n: 0.018 }
initial: { level: 'x < 16 ? 1.875 : 0' }
time: { end: 12 }
outputs:
  smallCone: { quantity: depth, at: [30, 6], time: 6 }
  summit: { quantity: depth, at: [47.5, 15], time: 12 }
