# A drone or a hand-held camera, looking forward or down. For metres, set scale.camera_height_m to
# the height in the first frame.
version: 2
extends: default
scale: {vehicle: aerial}
