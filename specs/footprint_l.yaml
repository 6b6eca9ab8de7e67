# An L-shaped footprint for a planar array. Directions are (u, v): the sines of the
# angles off broadside, along x and along y.
array:
  elements: [32, 32]
  spacing: 0.5
footprint:
  polygon: [[-0.35, -0.35], [0.4, -0.35], [0.4, 0], [0, 0], [0, 0.45], [-0.35, 0.45]]
  ripple_db: 0.5
  guard: 0.13           # sidelobes begin this far outside the outline
sidelobes:
  level_db: -26
