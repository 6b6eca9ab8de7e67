# A uniform array
# For a named taper, change `method` to `hamming`, `hann`, `blackman` or `binomial`.
#   arraysynth synth spec.yaml
array: {elements: 8, spacing: 0.5}
angles: broadside
method: uniform
beam: {shape: pencil, peak: 0}
