# A sector by a cosecant, from a panel
#   arraysynth synth spec.yaml
array: {elements: [8, 10], spacing: 0.5}
angles: panel
element: {cos: 1}
beam: {shape: csc2, from: [-20, 12], to: [20, 35], ripple_db: 1}
sidelobes: {level_db: -18, transition: 20}
