# Manning's n along 9 km of the Rhine at low flow, from 91 levels. The TELEMAC case of
# J. Jankowski (Bundesanstalt für Wasserbau) is not shipped: docs/credits.md says where it is.
version: 1
title: The Rhine between Wesel and Xanten
mesh: { file: rhine-wesel/geo_wesel.slf }
zones: # about 1.5 km each, from upstream
  km812: 'x > 6000 && y < 1700'
  km814: 'x > 5900'
  km815: 'x > 4650'
  km817: 'x > 3150'
  km818: 'x > 1700'
  km820: 'x <= 1700'
friction: { law: manning, n: 0.03 }
initial: { level: 11.82 }
boundaries:
  1: { discharge: 1061 }
  2: { level: 11.82 }
time: steady
observations:
  levels:
    quantity: level
    file: rhine-wesel/fo1_wesel.txt
    columns: { x: 1, y: 2, x2: 3, y2: 4, value: 5 }
    rows: [2, 92] # the first and last rows are padding
    sigma: 1 cm
controls:
  friction.n: { as: zones, bounds: [0.005, 0.1] }
optimiser: { tolerance: 1e-3 } # the steady states fix the cost to about that
