# A radio tile with a null on an interferer
#   arraysynth synth spec.yaml
#   arraysynth plot -o pattern.png
array: {elements: [8, 8], spacing: 5.35 mm, frequency: 28 GHz}
angles: panel
element: {cos: 1}
beam: {shape: pencil, peak: [20, -5]}
sidelobes: {level_db: -22, transition: 20}
nulls: {at: [[-25, -10]]}
