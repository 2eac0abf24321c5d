# What `input.depth` selects.
version: 2
depth: {plugin: sensor}
