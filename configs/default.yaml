# Any camera. No height is known, so the scale is consistent but arbitrary.
# Every other config starts from this one.
version: 2
mask: {plugin: none}
motion: {plugin: constant-velocity}
flow: {plugin: dcflow-epipolar}
uncertainty: {plugin: gaussian-fit}
solver: {plugin: mahalanobis-eight-point}
depth: {plugin: none}
scale: {plugin: ground-and-depth}
refine: {plugin: bundle-adjustment}
loop: {plugin: robust-pose-graph}
