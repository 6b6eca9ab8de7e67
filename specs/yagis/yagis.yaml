# A flat top from twelve coupled Yagis. First run: nec2c -i ports.nec -o ports.out
array: {elements: 12, spacing: 0.5, frequency: 299.792458 MHz}
element: {embedded: ports.out, broadside: 90, reverse: true}
beam: {shape: flat, from: 70, to: 110, ripple_db: 0.3}
sidelobes: {level_db: -40, transition: 15}
