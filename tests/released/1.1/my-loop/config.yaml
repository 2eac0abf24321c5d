version: 2
extends: kitti
loop: {plugin: "my-loop"}
