# A vortex that drifts once round a periodic square unchanged, at a Froude number of 0.01
# (Huang, Xing and Xiong 2022, example 4.9, on half of their domain).
mesh: { x: [0, 1], y: [0, 1], cells: [40, 40] }
scheme: { name: all-froude, froude: 0.01 }
gravity: 10000
initial:
  level: >-
    110 + (0.02 / pi)^2 * (
    2 * cos(min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi))
    + 2 * min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi)
    * sin(min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi))
    + cos(2 * min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi)) / 8
    + min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi) / 4
    * sin(2 * min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi))
    + 0.75 * min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi)^2
    + 1.875 - 0.75 * pi^2)
  velocity:
    - 2 + 8 * (1 + cos(min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi))) * (0.5 - y)
    - 8 * (1 + cos(min(4 * pi * sqrt((x - 0.5)^2 + (y - 0.5)^2), pi))) * (x - 0.5)
boundaries: { left: periodic, right: periodic, bottom: periodic, top: periodic }
time: { end: 0.5 }
