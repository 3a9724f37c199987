name: Overtaking under moving block
description: >
  Scenario 2 of Ye and Liu's first case study, with their data. At 08:10 the first train loses half of its traction,
  and stops at node 2, where the second can pass it.
track: parts/three-nodes.csv
signalling:
  movingBlock: { separationM: 2000 }
timetable: parts/three-nodes-trains.csv
trains:
  - { name: Train 1, train: parts/ye-liu-faulty.json }
  - { name: Train 2, train: parts/ye-liu.json }
