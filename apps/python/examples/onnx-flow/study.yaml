version: 1
config: kitti
sequences:
  - {simulate: street, length: 130}
variants:
  the default: {}
  onnx-flow: {flow: {plugin: onnx-flow}}
