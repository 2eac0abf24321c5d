# kitti, trading accuracy for speed.
version: 2
extends: kitti
odometry: {grid_stride_px: 12}
