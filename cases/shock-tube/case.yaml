# Sod's shock tube, standing upright (Ghosh and Constantinescu 2016, eq. 62). Seen from a frame
# in free fall it is the tube without gravity, until waves come in from the walls.
version: 1
model: euler
mesh: { x: [0, 1], cells: 200 }
scheme: weno5
gravity: 1
gasConstant: 1
background: { kind: isothermal, temperature: 1, pressure: 1 }
initial:
  density: 'x < 0.5 ? 1 : 0.125'
  pressure: 'x < 0.5 ? 1 : 0.1'
time: { end: 0.2 }
