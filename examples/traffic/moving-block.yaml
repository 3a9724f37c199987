name: Overtaking under moving block
description: >
  Scenario 2 of Ye and Liu's first case study, with their data. At 08:10 the first train loses half of its traction,
  and stops at node 2, where the second can pass it.
track: parts/three-nodes.csv
signalling:
  movingBlock: { separationM: 2000 }
trains:
  - name: Train 1
    train: parts/ye-liu-faulty.json
    startSpeedKmh: 127.44
    calls: [{ at: 19144, pass: "08:10" }, { at: Node 2, platform: loop }, { at: Node 3, arrival: "08:50" }]
  - name: Train 2
    train: parts/ye-liu.json
    startSpeedKmh: 119.16
    calls: [{ at: 7611, pass: "08:10" }, { at: Node 3, arrival: "08:45" }]
