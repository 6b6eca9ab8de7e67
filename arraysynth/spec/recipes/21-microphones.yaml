# A ring of microphones
# Eight microphones have a white-noise gain of 9 dB at best. This gives up 6 dB of it for the
# least pickup from the sides.
#   arraysynth synth spec.yaml
#   arraysynth export --to mat -o weights.mat
array: {elements: 8, radius: 40, unit: mm, frequency: 2 kHz, wave_speed: 343 m/s}
angles: horizon
beam: {shape: pencil, peak: [0, 0]}
sidelobes: {level_db: min, transition: 75}
limits: {taper_loss_db: 6}
