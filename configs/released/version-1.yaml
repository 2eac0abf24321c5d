# The base of a config of version 1 that names all five of its plugins, such as a run's config.yaml.
# That version had no refinement, sought loops only nearby, bounded a baseline only in metres, gave
# every frame dense flow, held --fov fixed, left out only what a mask did, and let --rescale-calib
# change a calibration's shape.
version: 2
extends: default
refine: {plugin: none}
loop: {by_appearance: false}
odometry: {max_approach: 0, drop_moving_things: false, sparse_points: 0}
input: {find_lens: false, find_fixed_parts: false, stretch_calib: true}
