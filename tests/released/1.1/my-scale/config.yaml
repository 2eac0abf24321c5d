version: 2
extends: kitti
scale: {plugin: "my-scale"}
