# A pulse meets a denser medium. Its reflection tends to a peak of 0.0333 Pa at x = 0.28 m, and what
# passes to 0.1333 Pa at 0.76 m (Navas-Montilla and Özgen-Xian 2020, section 3.1.1).
version: 1
model: acoustics
mesh: { x: [0, 1], cells: 800 }
bulkModulus: 1
density: 'x < 0.6 ? 1 : 4'
initial: { pressure: '0.2 * sqrt(max(0, 1 - ((x - 0.4) / 0.075)^2))' }
boundaries: { left: open, right: open }
time: { end: 0.52 }
