version: 2
extends: kitti
loop: {plugin: "py-loop"}
