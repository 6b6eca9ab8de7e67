# A requirement given as a mask by angle: how few elements can meet it?
array:
  elements: min         # or put min in ripple_db or level_db
  spacing: 0.5
angles: broadside
beam:
  shape: csc2
  from: 6
  to: 30
  ripple_db: 0.3
sidelobes:
  level_db: -25         # for the regions that give none
  regions:
    - {from: -90, to: -18}
    - {from: -18, to: 0, level_db: -18}
    - {from: 37, to: 90}
