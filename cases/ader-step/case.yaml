# Burgers' equation over a step (Navas-Montilla 2015, section 6.2.1).
# Past the step u is 1.5, up to a shock that moves at 1.25.
model: burgers
mesh: { x: [-2, 10], cells: 600 }
scheme: ader
bed: 'x < 0 ? 0 : 0.5'
initial: { u: 'x < 0 ? 2 : 1' }
time: { end: 5 }
