import numpy as np

import flowslam
from flowslam import toolkit


class MyRefiner(flowslam.Refiner):
    """Turns each keyframe towards the rotation that the one two before measures."""

    name = "py-refine"
    share = flowslam.parameter(0.5, "How far it turns", within=(0, 1))

    def __init__(self) -> None:
        self.poses: list[flowslam.Similarity] = []

    def refine(self, request: flowslam.RefineRequest) -> flowslam.RefineResult:
        # Each pose has a unit of length of its own, and the step's scale relates the two.
        node, step = request.keyframe.node, request.step
        pose = self.poses[-1] @ step.first_from_second if step else flowslam.Similarity()
        self.poses = [*self.poses[-2:], pose]
        if len(self.poses) < 3:
            return flowslam.RefineResult()

        predicted = np.linalg.inv((self.poses[0].inverse() @ pose).rigid)
        matches = request.match(flowslam.MatchQuery(node - 2, node, predicted)).valid_matches()
        views = flowslam.SolverRequest(matches, request.camera, request.seed, predicted)
        fundamental = toolkit.estimate_fundamental(matches, request.seed)
        measured = toolkit.estimate_pose_from_fundamental(fundamental, views)
        if measured.label == "general":
            target = self.poses[0].rigid[:3, :3] @ measured.second_from_first[:3, :3].T
            u, _, vt = np.linalg.svd((1 - self.share) * pose.rigid[:3, :3] + self.share * target)
            pose.rigid[:3, :3] = u @ vt  # The rotation nearest to the blend.
        unit = flowslam.Similarity(scale=1 / pose.scale)
        return flowslam.RefineResult([unit @ self.poses[1], unit @ pose], forget=[node - 2])
