# A smooth mound of water collapses over a smooth hill, with friction: a test of order.
version: 1
mesh: { x: [0, 1000], cells: 400 }
scheme: muscl
gravity: 10
bed: '0.5 * exp(-(x - 500)^2 / (2 * 100^2))'
friction: { law: manning, n: 0.05 }
initial: { depth: '0.1 + 0.5 * exp(-(x - 500)^2 / (2 * 100^2))' }
time: { end: 100 }
