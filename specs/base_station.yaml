# A base-station panel, standing upright: 6 degrees of downtilt, low lobes toward the sky,
# and two filled nulls toward the ground, so that users near the mast are covered.
array:
  elements: 10
  spacing: 0.75
  frequency: 1845 MHz
angles: broadside       # angles are elevations, so left is down
beam:
  shape: pencil
  peak: -6
sidelobes:
  level_db: -20
  left: [-13, -16]
  right: [-25, -25]
nulls:
  left: [-18, -24]
element: {cos: 1}       # or a measured pattern: {file: element.msi}
