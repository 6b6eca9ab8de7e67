# Monopulse
# For Bayliss's taper, add `method: bayliss` and `sidelobes.nbar`. The yield that `tolerance`
# prints is low, and rightly: 20 elements with these errors seldom keep every sidelobe within 3 dB
# of −30 dB.
#   arraysynth synth spec.yaml
#   arraysynth tolerance --amplitude-db 0.3 --phase-deg 3
array: {elements: 20, spacing: 0.5}
angles: broadside
beam: {shape: difference}
sidelobes: {level_db: -30}
