# An evenly heated rod settles to a flux of x/2 - 1 and a temperature of x/3 - x^2/12, exactly on
# any mesh (Navas-Montilla and Özgen-Xian 2020, section 3.2.4).
version: 1
model: heat
mesh: { x: [0, 10], cells: 20 }
conductivity: 3
capacity: 0.5
heating: 0.5
boundaries:
  left: { flux: -1 }
  right: { temperature: -5 }
time: { end: 300, cfl: 0.9 }
