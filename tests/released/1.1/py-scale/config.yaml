version: 2
extends: kitti
scale: {plugin: "py-scale"}
