# A dam break onto a dry bed (Yang, Yang and Xing 2021, section 4.5). At the dam, h stays 40/9 m.
mesh: { x: [0, 600], cells: 300 }
scheme: dg
gravity: 9.80665
initial: { depth: 'x < 300 ? 10 : 0' }
boundaries: { left: open, right: open }
time: { end: 8 }
