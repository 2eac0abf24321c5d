version: 1
extends: kitti
scale: {plugin: "my-scale"}
