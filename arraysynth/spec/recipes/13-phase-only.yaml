# A wide beam with every amplifier at full power
#   arraysynth synth spec.yaml
array: {elements: 16, spacing: 0.53}
angles: broadside
beam: {shape: flat, from: -30, to: 30, ripple_db: 1.5}
sidelobes: {level_db: -12.5, transition: 5}
limits: {dynamic_range: 1}
