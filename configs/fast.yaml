# kitti, trading accuracy for speed.
version: 1
extends: kitti
odometry: {grid_stride_px: 12}
