# A shock stands in a choked nozzle (Wang, Shu, Yee and Sjögreen 2009, section 4.2.3).
version: 1
model: reacting-euler
mesh: { x: [0, 3], cells: 200 }
scheme: { name: weno5, upwinding: rusanov }
area: 1 + 2.2 * (x - 1.5)^2
# The paper prints no equilibrium constants or enthalpy. These are examples, not reference data.
chemistry:
  rate: 2.9e17
  activationTemperature: 59750 K
  equilibrium: { b1: 17.3, b2: -0.5, b3: -5.975 }
  formationEnthalpy: 15525 kJ/kg
initial: { pressure: 1 bar, temperature: 2000 K }
boundaries:
  left: { pressure: 1 bar, temperature: 2000 K }
  right: { pressure: 0.6784 bar, temperature: 2000 K }
time: steady
