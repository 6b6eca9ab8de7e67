# The most gain over a sector
#   arraysynth synth spec.yaml
array: {elements: 21, spacing: 0.5}
angles: broadside
beam: {shape: flat, from: -20.5, to: 20.5, ripple_db: 1.5}
sidelobes: {level_db: -12, transition: 5}
maximize: directivity
