# A pulse of pressure in an isothermal atmosphere, in units that make every constant 1
# (Navas-Montilla and Echeverribar 2023, section 4.2).
version: 1
model: euler
mesh: { x: [0, 5], cells: 640 }
scheme: { name: hlls, order: 5, weights: teno }
gravity: 1
gasConstant: 1
height: x - 2
background: { kind: isothermal, temperature: 1, pressure: 1 }
initial: { pressureAnomaly: 0.01 * exp(-100 * (x - 2.5)^2) }
time: { end: 0.8 }
