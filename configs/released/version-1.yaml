# The base of a config of version 1 that names all five of its plugins, such as a run's config.yaml.
# That version had no refinement, bounded a baseline only in metres, held --fov fixed, and left
# out only what a mask did.
version: 2
extends: default
refine: {plugin: none}
odometry: {max_approach: 0}
input: {find_lens: false, find_fixed_parts: false}
