# A lake around an island, which dg keeps at rest (Yang, Yang and Xing 2021, section 4.4.1).
mesh: { x: [0, 1], cells: 100 }
scheme: dg
gravity: 9.80665
bed: 'max(0, 0.25 - 5 * (x - 0.5)^2)'
friction: { law: manning, n: 0.09 }
initial: { level: 0.2 }
boundaries: { left: periodic, right: periodic }
time: { end: 0.5 }
