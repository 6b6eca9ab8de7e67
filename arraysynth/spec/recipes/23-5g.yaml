# A 5G panel's beam table
#   arraysynth synth spec.yaml
#   arraysynth export --to c -o panel.h
array: {elements: [8, 8], spacing: 5.35 mm, frequency: 28 GHz}
angles: panel
element: {cos: 1}
beam: {shape: pencil}
sidelobes: {level_db: -20, transition: 26}
limits: {phase_bits: 6, attenuator_step_db: 0.5}
codebook:
  scan: {from: [-30, -10], to: [30, 0], step: [15, 10]}
