# The elevation beam of an S-band air-surveillance radar. A cosecant-squared beam
# gives the same echo from an aircraft at any range, as long as its height is the same.
array:
  elements: 32
  spacing: 56 mm
  frequency: 2.8 GHz
angles: broadside     # the array is vertical, so angles are elevations
beam:
  shape: csc2
  from: 4
  to: 40
  ripple_db: 0.5
sidelobes:
  level_db: -28
  left: [-40, -40, -40, -35]  # toward the ground, against clutter
