# A geostationary satellite's coverage of Spain.
# The outline is from github.com/johan/world.geo.json (Unlicense).
array: {elements: [32, 32], spacing: 3}
element: {cos: 30}
footprint:
  polygon: spain.geo.json
  satellite_longitude: -30
  ripple_db: 1
  guard: 0.018
sidelobes: {level_db: -27}
limits: {dynamic_range: 10}
