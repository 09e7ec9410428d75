# Burgers' equation with the source u². Its steady state is u = exp(x).
# The cells that are held, with x up to -1, give the Adams rule its exact start.
version: 1
model: burgers
source: quadratic
scheme: { name: global-flux, order: 3, quadrature: 6 }
mesh: { x: [-1.225, 1.025], cells: 45 }
bed: '-x'
initial: { u: 'exp(x)' }
boundaries: { left: { held: 5 }, right: open }
time: { end: 20 }
