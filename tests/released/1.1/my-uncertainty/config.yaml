version: 2
extends: kitti
uncertainty: {plugin: "my-uncertainty"}
