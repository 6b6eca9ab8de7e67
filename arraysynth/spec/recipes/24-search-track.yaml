# A radar that switches between search and track
# One power divider serves both beams, and only the phase shifters change.
#   arraysynth synth spec.yaml
#   arraysynth export --to settings --phase-bits 8 -o settings.csv
array: {elements: 16, spacing: 0.5}
angles: broadside
codebook:
  shared: amplitudes
  beams:
    - name: track
      beam: {shape: pencil}
      sidelobes: {level_db: -25, transition: 12}
    - name: search
      beam: {shape: flat, from: -15, to: 15, ripple_db: 0.5}
      sidelobes: {level_db: -20, transition: 12}
