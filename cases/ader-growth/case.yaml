# Pulses that go round once and grow by exp(10) (Navas-Montilla 2015, section 6.1.1).
model: advection-reaction
mesh: { x: [0, 2], cells: 32 }
scheme: { name: ader, order: 5, weights: linear }
reaction: 5
initial: { u: sin(pi * x)^4 }
boundaries: { left: periodic, right: periodic }
time: { end: 2, step: 0.028125 }
