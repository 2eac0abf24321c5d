version: 2
extends: kitti
solver: {plugin: "my-solver"}
