# A shaped beam for a beamformer chip
#   arraysynth export spec.yaml --to settings -o settings.csv
array: {elements: 12, spacing: 0.5}
angles: broadside
beam: {shape: csc2, from: 10, to: 40, ripple_db: 0.75}
sidelobes: {level_db: -20, transition: 14}
limits: {dynamic_range: 15 dB, phase_bits: 6, attenuator_step_db: 0.5}
