# A ring, steered in its own plane
#   arraysynth synth spec.yaml
#   arraysynth plot --view polar -o pattern.png
array: {elements: 16, radius: 1.2}
angles: horizon
element: {cos: 1}
view: {from: [-180, 0], to: [180, 0]}
beam: {shape: pencil, peak: [30, 0]}
sidelobes: {level_db: -22, transition: 30}
