# A lens with ten beam ports for 24 elements
#   arraysynth feed rotman spec.yaml -o lens
array: {elements: 24, spacing: 0.5}
angles: broadside
beam: {shape: flat, from: -16, to: 10, ripple_db: 0.5}
sidelobes: {level_db: -28, transition: 6}
limits: {beam_ports: 10}
