# Five roughness zones of a Savannah River reach, from another code's output and not from
# measurements (Liu and Song 2025). The files are not shipped: docs/credits.md says where they are.
version: 1
title: Savannah River, against Hydrograd
mesh: { file: savannah-twin/savana_SI.srhgeom } # material 3 is the main channel
scheme: aroe # the other code uses Roe's solver
friction: { law: manning, n: 0.02 }
initial:
  level: { file: savannah-twin/forward_simulation_initial_condition.json, columns: { value: wse } }
  discharge:
    - { file: savannah-twin/forward_simulation_initial_condition.json, columns: { value: q_x } }
    - { file: savannah-twin/forward_simulation_initial_condition.json, columns: { value: q_y } }
boundaries:
  1: { discharge: 187.4 }
  2: { level: 29.3 }
time: { end: 200 }
observations:
  level:
    {
      quantity: level,
      time: 200,
      file: savannah-twin/forward_simulation_solution_truth.json,
      columns: { value: wse_truth },
      sigma: 5 mm,
    }
  u:
    {
      quantity: u,
      time: 200,
      file: savannah-twin/forward_simulation_solution_truth.json,
      columns: { value: u_truth },
      sigma: 2 cm/s,
    }
  v:
    {
      quantity: v,
      time: 200,
      file: savannah-twin/forward_simulation_solution_truth.json,
      columns: { value: v_truth },
      sigma: 2 cm/s,
    }
controls:
  friction.n: { as: zones, bounds: [0.005, 0.2] }
