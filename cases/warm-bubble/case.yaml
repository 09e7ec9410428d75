# A bubble of warm air rises through a neutral atmosphere (Ghosh and Constantinescu 2016,
# section IV.D, where the grid is 401 by 401 and the run lasts 700 s).
version: 1
model: euler
mesh: { x: [0, 1000], y: [0, 1000], cells: [30, 30] }
scheme: weno5
gravity: 9.8
background: { kind: adiabatic, temperature: 300 K }
initial:
  potentialTemperatureAnomaly: 0.25 * (1 + cos(pi * min(1, sqrt((x - 500)^2 + (y - 350)^2) / 250)))
time: { end: 300 }
