# A periodic flow at a Froude number of 0.01, where gravity is 1 / 0.01^2 (Huang, Xing and Xiong 2022, example 4.2).
mesh: { x: [0, 2], cells: 160 }
scheme: { name: all-froude, froude: 0.01 }
gravity: 10000
bed: 1 + sin(2 * pi * x)
initial:
  level: 10 + 0.01^2 * exp(sin(2 * pi * x))
  discharge: 1 + 0.01^2 * sin(2 * pi * x)
boundaries: { left: periodic, right: periodic }
time: { end: 0.05, cfl: 0.2 }
