# What `input.right` selects.
version: 2
depth: {plugin: stereo}
