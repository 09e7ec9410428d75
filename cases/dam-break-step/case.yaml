# A dam break up a step (Caleffi and Valiani 2017, section 4.5). The water is 3.90008 m deep before
# the step and 3.16764 m on it, and carries 11.5955 m2/s.
version: 1
mesh: { x: [0, 2], cells: 400 }
scheme: { name: path-conservative, energyBalanced: true }
bed: 'x < 1 ? 0 : 0.5'
initial: { level: 'x < 1 ? 6 : 2' }
boundaries: { left: open, right: open }
time: { end: 0.1, cfl: 0.9 }
