version: 1
extends: kitti
solver: {plugin: "my-solver"}
