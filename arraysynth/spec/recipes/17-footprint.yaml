# A footprint from a planar array
#   arraysynth synth spec.yaml
array: {elements: [16, 16], spacing: 0.5}
footprint:
  ellipse: {radii: [0.25, 0.35]}
  ripple_db: 0.5
  guard: 0.25
sidelobes: {level_db: -25}
