# The fewest elements for a mask
#   arraysynth synth spec.yaml
array: {elements: min, spacing: 0.5}
angles: broadside
beam: {shape: flat, from: -15, to: 15, ripple_db: 0.5}
sidelobes: {level_db: -30, transition: 8}
