# A terminal under a sidelobe envelope
#   arraysynth synth spec.yaml
array: {elements: [12, 12], spacing: 0.5, outline: circle}
element: {cos: 1}
beam: {shape: pencil, peak: [25, 0]}
sidelobes: {envelope: [[15, -20], [30, -28], [60, -35]]}
