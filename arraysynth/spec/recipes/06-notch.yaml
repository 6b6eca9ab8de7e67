# A notch for a jammer that moves
#   arraysynth synth spec.yaml
array: {elements: 16, spacing: 0.5}
angles: broadside
beam: {shape: pencil}
sidelobes:
  level_db: -25
  regions: [{from: 39, to: 41, level_db: -60}]
