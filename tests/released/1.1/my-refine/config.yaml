version: 2
extends: kitti
refine: {plugin: "my-refine"}
