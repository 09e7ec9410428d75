# Fine sand settles through a perforated bed (Wang and Ribberink 1986). The reach starts at
# the station at 1 m, since before it the profile is still adjusting to the bed.
# The file is not shipped: docs/sediment.md says where it is, and how to fit each run alone.
version: 1
title: Settling through a perforated bed
mesh: { x: [1, 16], cells: 150, width: 0.5 }
scheme: muscl
bed: '-0.00097 * x'
friction: { law: manning, n: 0.02007 } # of bed and walls together: the measured flow is then uniform
sediment:
  suspended: { settlingVelocity: 7 mm/s, depositionFactor: 1 } # starts as if fully mixed
initial: { depth: 0.2155, discharge: 60.1 l/s }
boundaries:
  left: { discharge: 60.1 l/s, concentration: 102.3 mg/l }
  right: { depth: 0.2155 }
time: steady
observations: # the values fall fourfold, and their scatter with them
  run1:
    quantity: concentration
    file: settling-flume/wang_ribberink_1986_table1.csv
    columns: { x: 2, value: 11 }
    where: { run: 1 }
    unit: mg/l
    relativeSigma: 10 %
  run2:
    quantity: concentration
    file: settling-flume/wang_ribberink_1986_table1.csv
    columns: { x: 2, value: 11 }
    where: { run: 2 }
    unit: mg/l
    relativeSigma: 10 %
controls:
  sediment.suspended.depositionFactor: { bounds: [0.1, 20] }
  boundaries.left.concentration: { bounds: [10 mg/l, 500 mg/l] }
