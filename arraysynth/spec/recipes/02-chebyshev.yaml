# A Chebyshev pencil beam
#   arraysynth synth spec.yaml
array: {elements: 16, spacing: 0.5}
angles: broadside
beam: {shape: pencil, peak: 20}
sidelobes: {level_db: -30}
