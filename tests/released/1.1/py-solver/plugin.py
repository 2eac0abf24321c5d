import numpy as np

import flowslam
from flowslam import toolkit


class MySolver(flowslam.FundamentalSolver):
    """The eight-point algorithm on the most certain matches."""

    name = "py-solver"
    share = flowslam.parameter(0.5, "Of the matches that are used", within=(0.01, 1))

    def solve(self, request: flowslam.SolverRequest) -> flowslam.SolverResult:
        # Your method goes here. It finds F with x2' F x1 = 0, or None.
        matches = request.matches
        by_certainty = np.argsort(-np.linalg.det(matches.information))
        kept = np.sort(by_certainty[: round(self.share * len(matches))])
        best = flowslam.Matches(
            matches.first[kept], matches.second[kept], matches.information[kept]
        )
        fundamental = toolkit.estimate_fundamental(best, request.seed)

        # This copes with planes and pure rotation, and fits the pose and its covariance.
        return toolkit.estimate_pose_from_fundamental(fundamental, request)
