version: 2
extends: kitti
solver: {plugin: "py-solver"}
