# A low mound of water collapses over a rough hollow: a test of order (Duran 2015, section 3.1).
version: 1
mesh: { x: [0, 1], cells: 160 }
scheme: prebalanced
bed: '0.5 - 0.1 * exp(-((x - 0.5) / 0.2)^2)'
friction: { law: manning, n: 0.1 }
initial: { level: '1 + 0.05 * exp(-((x - 0.5) / 0.2)^2)' }
time: { end: 0.1 }
