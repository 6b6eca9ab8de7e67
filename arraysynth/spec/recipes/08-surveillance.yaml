# A surveillance radar's elevation beam
#   arraysynth synth spec.yaml
#   arraysynth plot -o pattern.png
array: {elements: 32, spacing: 56 mm, frequency: 2.8 GHz}
angles: broadside
beam: {shape: csc2, from: 0, knee: 5, to: 40, ripple_db: 0.5}
sidelobes: {level_db: -28, left: [-40, -40]}
