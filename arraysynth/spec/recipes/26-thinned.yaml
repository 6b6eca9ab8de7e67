# A thinned plane
# Half the channels, with every amplifier at the same power.
#   arraysynth synth spec.yaml
#   arraysynth plot --view excitations -o layout.png
array: {elements: [12, 12], spacing: 0.5}
layout: {keep: 72}
method: uniform
beam: {shape: pencil}
sidelobes: {level_db: -18, transition: 14}
