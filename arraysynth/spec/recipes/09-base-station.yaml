# A base station with downtilt and null fill
#   arraysynth export spec.yaml --to msi -o panel.msi
array: {elements: 10, spacing: 0.75, frequency: 1845 MHz}
angles: broadside
element: {cos: 1}
beam: {shape: pencil, peak: -6}
sidelobes: {level_db: -20, left: [-13, -16]}
nulls: {left: [-18, -24]}
