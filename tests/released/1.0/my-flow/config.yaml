version: 1
extends: kitti
flow: {plugin: "my-flow"}
