# An invented regional unit.
mass: 200 t
rho: 8 % # rotating mass
length: 100 m
max speed: 140 km/h
max traction force: 170 kN
max traction power: 1750 kW
max pn braking force: 170 kN
max deceleration: 0.7 m/s^2
rolling resistance r0: 2.2 kN
rolling resistance r1: 0.015 kN/(km/h)
rolling resistance r2: 0.0006 kN/(km/h)^2
efficiency traction: 87 %
