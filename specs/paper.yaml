# The example of Rodriguez, Ares, Lopez and Moreno (2006): a csc^2 cos beam that
# peaks 10 degrees off the horizon. Add "steer_u: 0.177" to get their Table 1.
array:
  elements: 16
  spacing: 0.5
beam:
  shape: csc2cos
  peak: 100
  filled_nulls: 4     # with peak, this sets the beam's width
  ripple_db: 0.1
sidelobes:
  level_db: -20
  left: [-30, -30, -30, -30]
