# A Taylor taper, set on the bench
#   arraysynth export spec.yaml --to settings --phase-bits 6 --attenuator-step-db 0.5 -o settings.csv
array: {elements: 32, spacing: 0.5}
method: taylor
beam: {shape: pencil}
sidelobes: {level_db: -30, nbar: 5}
