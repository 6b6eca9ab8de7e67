# Nulls on two jammers
#   arraysynth synth spec.yaml
array: {elements: 16, spacing: 0.5}
angles: broadside
beam: {shape: pencil}
sidelobes: {level_db: -25}
nulls: {at: [-23, 40]}
