version: 2
extends: kitti
refine: {plugin: "py-refine"}
