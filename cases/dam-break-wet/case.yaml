# Stoker's dam break. The plateau is 0.396175 m deep, and the bore runs at 3.105134 m/s.
version: 1
mesh: { x: [-10, 10], cells: 800 }
initial: { depth: 'x < 0 ? 1 : 0.1' }
time: { end: 2 }
