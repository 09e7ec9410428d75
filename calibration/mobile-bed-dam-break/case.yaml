# A dam break through a narrow gate onto sand (Soares-Frazão et al. 2012): the final bed on three
# lines, each measured four times. The files are not shipped: docs/sediment.md says where they are.
version: 1
title: Dam break over a sand bed
mesh: # one half of the flume, which is symmetric about y = 0
  x: [-12.1, 15.5]
  y: [0, 4.6]
  cells: [276, 46]
  mask: '(x > -10.33 && y > 1.8) || (abs(x) < 0.5 && y > 0.5)'
bed: 'x < -10.33 ? -0.1 : max(0.155 * (y - 1.46) / 0.34, x > 9 && x < 9.1 ? 0.085 : 0)' # a sill ends the sand
zones: { sand: 'x > -1 && x < 9' }
friction: { law: manning, n: { zones: { sand: 0.0165 }, default: 0.01 } }
sediment:
  diameter: 1.61 mm
  density: 2630
  porosity: 0.42
  filledTo: { zones: { sand: 0.085 }, default: -1 }
  # The constants start from the values in the textbooks.
  skinFriction: 0.0165
  bedload: { law: meyer-peter-mueller, coefficient: 8, criticalShields: 0.047 }
initial: { level: 'x < 0 ? 0.47 : -1' }
boundaries: { right: open }
time: { end: 20 }
observations:
  S1:
    quantity: bed
    at: [4, 0.2] # x comes from the files
    time: 20
    sigma: 1 cm
    file:
      - mobile-bed-dam-break/S1_exp1.csv
      - mobile-bed-dam-break/S1_exp2.csv
      - mobile-bed-dam-break/S1_exp3.csv
      - mobile-bed-dam-break/S1_exp4.csv
  S2:
    quantity: bed
    at: [4, 0.7] # x comes from the files
    time: 20
    sigma: 1 cm
    file:
      - mobile-bed-dam-break/S2_exp1.csv
      - mobile-bed-dam-break/S2_exp2.csv
      - mobile-bed-dam-break/S2_exp3.csv
      - mobile-bed-dam-break/S2_exp4.csv
  S3:
    quantity: bed
    at: [4, 1.45] # x comes from the files
    time: 20
    sigma: 1 cm
    file:
      - mobile-bed-dam-break/S3_exp1.csv
      - mobile-bed-dam-break/S3_exp2.csv
      - mobile-bed-dam-break/S3_exp3.csv
      - mobile-bed-dam-break/S3_exp4.csv
controls:
  sediment.bedload.coefficient: { bounds: [1, 100] }
  friction.n: { as: zones, bounds: [0.008, 0.04] }
  # The surveys hold more sand than a layer of 85 mm can supply, so its level is fitted too.
  sediment.filledTo: { as: zones, bounds: [0.07, 0.11] }
optimiser: { tolerance: 1e-3 }
