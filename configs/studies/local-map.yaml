# What each part of tracking against a local map is worth, on footage with wide steps.
#   flowslam ablate local-map --data DATA
version: 2
name: The local map
sequences:
  - name: drone, every 5th frame
    input: euroc_mh05
    config: aerial
    frames: "0:580:5"
    starts: [0, 1, 2, 3]
  - name: corridor, every 2nd frame
    input: corridor
    frames: "0:128:2"
    starts: [0, 20, 40, 60]
variants:
  all of it: {}
  no feedback: {odometry.feedback: false}
  one keyframe: {odometry.local_keyframes: 1}
metrics: [ate_m, rpe_m, rpe_deg]
