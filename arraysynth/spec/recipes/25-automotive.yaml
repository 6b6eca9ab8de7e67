# A sparse row for an automotive radar
# Eight receivers, placed for the lowest sidelobes over a scan of ±30°.
#   arraysynth synth spec.yaml
array: {elements: 8, frequency: 77 GHz}
layout: {aperture: 22 mm, min_spacing: 1.95 mm}
angles: broadside
method: uniform
beam: {shape: pencil}
sidelobes: {level_db: min, transition: 12}
codebook: {scan: {from: -30, to: 30, step: 15}}
