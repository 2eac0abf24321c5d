version: 1
config: kitti
sequences:
  - {simulate: street, length: 130}
variants:
  the default: {}
  "my-solver": {config: config.yaml}
