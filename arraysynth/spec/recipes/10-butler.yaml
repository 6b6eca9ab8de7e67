# A sector beam from a Butler matrix or a Rotman lens
#   arraysynth feed butler spec.yaml -o butler
#   arraysynth feed rotman spec.yaml --permittivity 3.55 -o lens
array: {elements: 16, spacing: 0.5}
angles: broadside
beam: {shape: flat, from: -20, to: 20, ripple_db: 0.25}
sidelobes: {level_db: -25}
