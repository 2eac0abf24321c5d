# A drone or a hand-held camera, looking forward or down. For metres, set scale.camera_height_m to
# the height in the first frame.
version: 2
extends: default
scale: {vehicle: aerial}
# A drone's scene is far away. Longer baselines give it better depths, so its scale drifts less.
odometry: {min_parallax_px: 30, max_parallax_share: 0.04}
