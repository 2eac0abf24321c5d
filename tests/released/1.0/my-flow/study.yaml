version: 1
config: kitti
sequences:
  - {simulate: street, length: 130}
variants:
  the default: {}
  "my-flow": {config: config.yaml}
