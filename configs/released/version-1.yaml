# The base of a config of version 1 that names all five of its plugins, such as a run's config.yaml.
# That version had no refinement, and bounded a baseline only in metres.
version: 2
extends: default
refine: {plugin: none}
odometry: {max_approach: 0}
