version: 2
extends: kitti
flow: {plugin: "my-flow"}
