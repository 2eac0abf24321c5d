version: 1
extends: kitti
uncertainty: {plugin: "my-uncertainty"}
