import flowslam


class MyMask(flowslam.Masker):
    """Leaves out what is overexposed, since the rim of a glare moves with the light."""

    name = "@NAME@"
    brightest = flowslam.parameter(
        250, "Pixels above this grey level are left out", within=(0, 255)
    )

    def mask(self, request: flowslam.MaskRequest) -> flowslam.MaskResult:
        return flowslam.MaskResult(request.frame.grey <= self.brightest)  # False is ignored.
