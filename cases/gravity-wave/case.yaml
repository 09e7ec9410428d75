# A warm patch in a stratified wind spreads as gravity waves about x = 160 km (Ghosh and
# Constantinescu 2016, section IV.C, where the grid is 1200 by 50).
version: 1
model: euler
mesh: { x: [0, 300 km], y: [0, 10 km], cells: [150, 10] }
scheme: weno5
gravity: 9.8
background: { kind: stratified, buoyancyFrequency: 0.01, temperature: 300 K, wind: 20 }
initial:
  potentialTemperatureAnomaly: 0.01 * sin(pi * y / 10000) / (1 + ((x - 100000) / 5000)^2)
boundaries: { left: periodic, right: periodic }
time: { end: 3000 }
