# A sheet 1 mm deep on a steep plane settles to Manning's speed, 0.0537229 m/s along each axis,
# although the bed falls 500 times its depth from cell to cell (Xia and Liang 2018, section 4.1).
version: 1
mesh: { x: [0, 250], y: [0, 250], cells: [25, 25] }
bed: '-0.05 * (x + y)'
friction: { law: manning, n: 0.035 }
initial: { depth: 1 mm, velocity: [0.2686145, 0.537229] }
boundaries: { left: open, right: open, bottom: open, top: open }
time: { end: 400, cfl: 1 }
outputs:
  u: { quantity: u, at: [125, 125] }
