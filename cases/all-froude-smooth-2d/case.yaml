# Four eddies at a Froude number of 0.01, where gravity is 1 / 0.01^2 (Huang, Xing and Xiong 2022, example 4.7).
mesh: { x: [0, 1], y: [0, 1], cells: [32, 32] }
scheme: { name: all-froude, froude: 0.01 }
gravity: 10000
bed: sin(2 * pi * x) + cos(2 * pi * y) + 2
initial:
  level: 10 + 0.01^2 * sin(2 * pi * x) * cos(2 * pi * y)
  discharge:
    - sin(2 * pi * x) * cos(2 * pi * y)
    - -cos(2 * pi * x) * sin(2 * pi * y)
boundaries: { left: periodic, right: periodic, bottom: periodic, top: periodic }
time: { end: 0.05, cfl: 0.4 }
