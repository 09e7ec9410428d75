# A smooth heap of water collapses over a hump (Navas-Montilla 2015, section 6.3.3).
mesh: { x: [0, 3], cells: 50 }
scheme: ader
gravity: 9.8
bed: 'x > 1 && x < 2 ? 0.1 * sin(pi * x)^4 : 0'
initial: { level: 'x > 1 && x < 2 ? 0.5 + 0.08 * sin(pi * x)^4 : 0.5' }
time: { end: 0.05, cfl: 0.5 }
