# A ground vehicle with a known camera height. Set your own.
version: 2
extends: default
scale: {vehicle: ground, camera_height_m: 1.66}
refine: {plugin: none}
# A road scene changes slowly, so longer baselines cost few matches and give better rotations.
odometry: {min_parallax_px: 28}
