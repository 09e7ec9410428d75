# Subcritical flow over a bump. The depth on the crest is 1.707347 m.
version: 1
mesh: { x: [0, 25], cells: 1001 }
bed: 'max(0, 0.2 - 0.05 * (x - 10)^2)'
initial: { level: 2 }
boundaries:
  left: { discharge: 4.42 }
  right: { level: 2 }
time: { end: 200 }
