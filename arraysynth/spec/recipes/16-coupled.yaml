# Coupled dipoles, into a simulator and back
#   arraysynth export spec.yaml --to nec -o array.nec
#   arraysynth export spec.yaml --to hfss -o sources.csv
#   arraysynth analyze sources.csv --spec spec.yaml
array: {elements: 12, spacing: 0.5, frequency: 300 MHz}
coupling: dipoles
beam: {shape: flat, from: 70, to: 110, ripple_db: 0.5}
sidelobes: {level_db: -25}
