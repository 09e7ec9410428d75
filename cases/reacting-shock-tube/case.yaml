# Hot, dissociated air bursts into cooler air (Wang, Shu, Yee and Sjögreen 2009, section 4.1.3).
version: 1
model: reacting-euler
mesh: { x: [-2, 2], cells: 300 }
# The paper prints no equilibrium constants or enthalpy. These are examples, not reference data.
chemistry:
  rate: 2.9e17
  activationTemperature: 59750 K
  equilibrium: { b1: 17.3, b2: -0.5, b3: -5.975 }
  formationEnthalpy: 15525 kJ/kg
initial:
  pressure: 'x < 0 ? 1.003e5 : 0.6e5'
  temperature: 'x < 0 ? 4000 : 1800'
time: { end: 1 ms, cfl: 0.3 }
