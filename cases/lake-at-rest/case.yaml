# Still water around islands must stay still.
version: 1
mesh: { x: [0, 1000], y: [0, 1000], cells: [31, 30] }
bed: 'sin(x / 90) * cos(y / 70) + 0.4 * sin(x * y)'
friction: { law: manning, n: 0.03 }
initial: { level: 0.2 }
time: { end: 1 h }
