# Flow over a bump with a hydraulic jump at x = 11.666 m.
version: 1
mesh: { x: [0, 25], cells: 1001 }
bed: 'max(0, 0.2 - 0.05 * (x - 10)^2)'
initial: { level: 0.33 }
boundaries:
  left: { discharge: 0.18 }
  right: { level: 0.33 }
time: { end: 400 }
