version: 2
extends: kitti
flow: {plugin: "py-flow"}
