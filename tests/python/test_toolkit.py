import cv2
import numpy as np
import pytest

import flowslam
from flowslam import toolkit

CAMERA = flowslam.Camera(320, 240, 300, 300, 159.5, 119.5)
GRID = flowslam.Grid(40, 30, 8)
SECOND_FROM_FIRST = np.eye(4)
SECOND_FROM_FIRST[:3, :3] = cv2.Rodrigues(np.array([0.01, -0.02, 0.005]))[0]
SECOND_FROM_FIRST[:3, 3] = [0.3, 0.05, -0.1]


def slope(pixels):
    """The inverse depth of a slanted plane."""
    return CAMERA.rays(pixels.reshape(-1, 2)).reshape(30, 40, 3) @ [0.05, 0.1, 0.25]


@pytest.fixture
def matches():
    pixels = GRID.pixels()
    points = CAMERA.rays(pixels.reshape(-1, 2)) / slope(pixels).reshape(-1, 1)
    moved = points @ SECOND_FROM_FIRST[:3, :3].T + SECOND_FROM_FIRST[:3, 3]
    seen = 300 * moved[:, :2] / moved[:, 2:] + [159.5, 119.5]
    frame = flowslam.Frame(0, 0.0, np.zeros((240, 320), np.uint8))
    flow = seen.reshape(30, 40, 2) - pixels
    information = np.tile([25.0, 0, 25.0], (30, 40, 1))
    return flowslam.DenseMatches(frame, GRID, flow, np.ones((30, 40), bool), information)


def test_triangulation_and_pnp_undo_each_other(matches):
    depth = toolkit.triangulate(matches, CAMERA, SECOND_FROM_FIRST)
    assert np.allclose(depth.inverse_depth, slope(GRID.pixels()), rtol=1e-3)
    pose = toolkit.solve_pnp(matches.valid_matches(), depth, CAMERA)
    assert np.allclose(pose.second_from_first, SECOND_FROM_FIRST, atol=1e-4)
    covariance = toolkit.pnp_covariance(matches.valid_matches(), depth, CAMERA, SECOND_FROM_FIRST)
    assert np.all(np.linalg.eigvalsh(covariance) > 0)
    depth.variance[:] = np.inf
    assert toolkit.solve_pnp(matches.valid_matches(), depth, CAMERA) is None


def test_depth_is_fused_moved_and_predicts_the_flow(matches):
    depth = toolkit.triangulate(matches, CAMERA, SECOND_FROM_FIRST)
    assert np.allclose(toolkit.fuse_depth(depth, depth).variance, depth.variance / 2)
    assert np.array_equal(toolkit.fuse_depth(None, depth).variance, depth.variance)
    predicted = toolkit.predict_flow(depth, GRID, CAMERA, SECOND_FROM_FIRST)
    assert np.allclose(predicted, matches.flow, atol=0.01)
    points = toolkit.propagate_depth(depth, CAMERA, SECOND_FROM_FIRST).points(CAMERA)
    in_first = (points - SECOND_FROM_FIRST[:3, 3]) @ SECOND_FROM_FIRST[:3, :3]
    assert len(points) > 800 and np.median(abs(in_first @ [0.05, 0.1, 0.25] - 1)) < 0.005


def there_and_back(images, camera, plugins):
    early = {"loop.min_frame_gap": 4, "loop.search_every": 1}
    pipeline = flowslam.Pipeline(flowslam.Config("kitti", early, plugins=plugins), camera)
    for image in images + images[-2::-1]:
        pipeline.process(image)
    return pipeline.finish()


def test_the_standard_loop_closer_is_the_default_and_its_optimiser_can_be_replaced(images, camera):
    class Lenient(toolkit.StandardLoopCloser):
        def optimize(self, request):
            result = super().optimize(request)
            return flowslam.GraphResult(result.world_from_node, [0.75] * len(result.loop_weights))

    native, python = (there_and_back(images, camera, plugins) for plugins in ([], [Lenient]))
    assert native.loops and [loop.frame for loop in python.loops] == [
        loop.frame for loop in native.loops
    ]
    assert {loop.weight for loop in python.loops} == {0.75}
    assert np.allclose(python.world_from_camera, native.world_from_camera, atol=1e-6)


@pytest.mark.parametrize("proposes", [True, False])
def test_only_the_places_that_a_recogniser_proposes_close_loops(proposes, images, camera):
    class Same(toolkit.PlaceRecogniser):
        def __init__(self):
            self.images = {}

        def add_place(self, place):
            self.images[place.node] = place.frame.grey

        def find_places(self, query):
            grey = query.keyframe.frame.grey
            return (n for n in query.eligible if proposes and np.array_equal(self.images[n], grey))

    loops = there_and_back(images, camera, [Same]).loops
    assert {loop.frame + loop.earlier_frame for loop in loops} == ({14} if proposes else set())
