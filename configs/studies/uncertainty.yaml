# The paper's central claim: is it worth knowing how certain each match is? Every stage that reads
# the uncertainty is affected: the choice of matches, the solver, PnP, depth and refinement.
#   flowslam ablate uncertainty --data DATA
version: 2
name: Where the uncertainty pays
set: {loop.plugin: none}
sequences:
  - name: car
    input: kitti/sequences/03
    config: kitti
    frames: "0:100"
    starts: [0, 140, 280, 420, 560, 700]
  - name: drone
    input: euroc_mh05
    config: aerial
    frames: "0:97"
    starts: [0, 97, 194, 291, 388, 485]
  - name: hand-held  # Blurred, with bare walls and cupboards.
    input: redkitchen
    frames: "0:120"
    starts: [0, 170, 340, 510, 680, 850]
  - name: corridor  # Much of it shows only the straight joints of tiles.
    input: corridor
    frames: "0:64"
    starts: [0, 25, 50, 75, 100, 125]
  - name: rendered drone  # Its truth is exact.
    simulate: forest
    length: 240
    config: aerial
    frames: "0:40"
    starts: [0, 40, 80, 120, 160, 200]
variants:
  isotropic: {uncertainty.plugin: isotropic}
  gaussian-fit: {}
  cost alone: {uncertainty.terms: cost}
  alignment alone: {uncertainty.terms: flow}
metrics: [ate_m, rpe_m, rpe_deg]
