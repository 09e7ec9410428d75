# A trench with 1:10 sides migrates in a steady current for 15 hours.
# Measured by Delft Hydraulics Laboratory (1980), published by van Rijn (1986), and read off his
# figures by the ANUGA project (Geoscience Australia, Apache-2.0).
version: 1
title: Migrating trench
mesh: { x: [-3, 14], cells: 170 }
bed: { file: slope-1-10-initial.csv }
friction: { law: manning, n: 0.021 } # from the measured roughness, 0.025^(1/6) / 26
sediment:
  diameter: 0.16 mm
  density: 2650
  porosity: 0.4
  skinFriction: 0.0093 # from d90, 0.0002^(1/6) / 26
  morphologicalFactor: 100
  # The constants start from the values in the textbooks.
  bedload: { law: meyer-peter-mueller, coefficient: 8, criticalShields: 0.047 }
  suspended:
    settlingVelocity: 13 mm/s
    depositionFactor: 6.4 # of a Rouse profile, at 5 % of the depth
    erosion: { law: van-rijn, coefficient: 0.015, referenceHeight: 2 cm, criticalShields: 0.047 }
initial: { level: 0.39, discharge: 0.199 }
boundaries:
  left: { discharge: 0.199, concentration: equilibrium, bedload: equilibrium }
  right: { level: 0.39 }
time: { end: 15 h, spinUp: 200 s }
observations:
  survey: { quantity: bed, time: 15 h, file: slope-1-10-after-15h.csv, sigma: 3 mm }
controls:
  sediment.suspended.erosion.coefficient: { bounds: [0.001, 0.3] }
  sediment.suspended.depositionFactor: { bounds: [0.5, 100] }
