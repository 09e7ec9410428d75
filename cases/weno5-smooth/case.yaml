# A smooth periodic flow, for the order of weno5 (Li, Caleffi and Qi 2015, section 4.1.2).
mesh: { x: [0, 1], cells: 200 }
scheme: weno5
gravity: 9.812
bed: sin(pi * x)^2
initial: { depth: 5 + exp(cos(2 * pi * x)), discharge: sin(cos(2 * pi * x)) }
boundaries: { left: periodic, right: periodic }
time: { end: 0.1, cfl: 0.4 }
