# A film on a steep slope under stiff friction, after Yang, Yang and Xing (2021, section 4.3).
# Each side soon takes its normal discharge, and the front between them moves at 0.5016 m/s.
mesh: { x: [0, 100], cells: 100 }
scheme: dg
gravity: 9.80665
bed: -0.2 * x
friction: { law: manning, n: 0.09 }
initial: { depth: 'x < 50 ? 0.02 : 0.01', discharge: 'x < 50 ? 0 : 0.04' }
boundaries: { left: { discharge: 0.00732244 }, right: open }
time: { end: 60 }
