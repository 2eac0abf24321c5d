version: 1
extends: kitti
loop: {plugin: "my-loop"}
