version: 2
config: kitti
sequences:
  - {simulate: street, length: 130}
# starts: [0, 15, 30, 45]  # Repeats each run from these frames, for confidence intervals.
variants:
  the default: {}
  "my-uncertainty": {config: config.yaml}
