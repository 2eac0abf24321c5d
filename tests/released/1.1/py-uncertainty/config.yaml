version: 2
extends: kitti
uncertainty: {plugin: "py-uncertainty"}
