# A ground vehicle with a known camera height. Set your own.
version: 1
extends: default
scale: {vehicle: ground, camera_height_m: 1.66}
