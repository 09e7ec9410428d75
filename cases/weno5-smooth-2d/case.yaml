# A smooth periodic flow in 2D (Li, Caleffi and Qi 2015, section 4.2.2).
mesh: { x: [0, 1], y: [0, 1], cells: [50, 50] }
scheme: weno5
gravity: 9.812
bed: sin(2 * pi * x) + cos(2 * pi * y)
initial:
  depth: 10 + exp(sin(2 * pi * x)) * cos(2 * pi * y)
  discharge:
    - sin(cos(2 * pi * x)) * sin(2 * pi * y)
    - cos(2 * pi * x) * cos(sin(2 * pi * y))
boundaries: { left: periodic, right: periodic, bottom: periodic, top: periodic }
time: { end: 0.05 }
