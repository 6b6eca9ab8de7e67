# A pencil beam 15 degrees off broadside, with its nearest sidelobes pushed down further.
array:
  elements: 24
  spacing: 0.5
angles: broadside
beam:
  shape: pencil
  peak: 15
sidelobes:
  level_db: -35
  left: [-45, -45, -40]
  right: [-45, -45, -40]
