# The paper's own sequences, for those who have all their frames.
#   flowslam ablate kitti-full --data DATA
version: 2
name: KITTI 00, 01 and 06 in full
sequences: [kitti/sequences/00, kitti/sequences/01, kitti/sequences/06]
variants:
  paper: {config: paper}
  kitti, no loops: {config: kitti, loop.plugin: none}
  kitti: {config: kitti}
starts: [0, 15, 30, 45]
