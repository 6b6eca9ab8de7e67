# A flat-topped sector beam, 40 degrees wide, to be fed by a 16-port Butler matrix.
array:
  elements: 16
  spacing: 0.5
angles: broadside
beam:
  shape: flat
  from: -20
  to: 20
  ripple_db: 0.25
sidelobes:
  level_db: -25
sampling:
  offset: 0.5         # a standard Butler matrix has no broadside beam
solution: efficiency  # the most power from equal amplifiers
