# Monopulse in elevation, from tiles
#   arraysynth synth spec.yaml
array: {elements: [8, 8], spacing: 0.5, subarrays: [2, 1]}
angles: panel
element: {cos: 1}
beam: {shape: difference, center: [0, 10], split: y}
sidelobes: {level_db: -20}
