# The fewest elements for a beamwidth
#   arraysynth synth spec.yaml
array: {elements: min, spacing: 22.4 mm, frequency: 9410 MHz}
angles: broadside
beam: {shape: pencil, beamwidth: 1.2}
sidelobes: {level_db: -35}
