# A starter spec. Run it with: arraysynth synth <this file>

array:
  elements: 16        # 2 to 4096
  spacing: 0.5        # wavelengths, or a length such as 15 mm
  # frequency: 10 GHz # needed only with lengths, exports and Touchstone files

angles: axis          # axis: 0 to 180 deg from end-fire; broadside: -90 to 90 deg

beam:
  shape: csc2cos      # pencil, flat, csc2, csc2cos, table or difference
  from: 102           # the sector to cover, in degrees
  to: 132             # (a pencil takes "peak: 90" in place of from, to and ripple_db)
  ripple_db: 0.1      # plus or minus, about the contour

sidelobes:
  level_db: -20       # every lobe not listed below, relative to the peak
  left: [-30, -30, -30, -30]  # from the beam outward, toward smaller angles
  right: []                   # toward larger angles

# solution: dynamic_range     # or smoothness, efficiency, or a solution's id
# sampling: {offset: 0.5}     # the beam grid of a standard Butler matrix
