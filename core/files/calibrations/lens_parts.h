// The parts of a calibration, under the many keys that tools give them.
#pragma once

#include "calibrations/lens_keys.h"
#include "calibrations/lens_model.h"

namespace flowslam {

/// The model that the user chose or the keys name. Refuses one that we lack. A key such as
/// `camera_model` may also name a product, unless `names_are_models`.
std::optional<Lens> TakeModel(LensKeys& keys, const CameraChoice& choice, bool names_are_models);

/// From the keys fx, fy, cx and cy.
Camera TakeFocalAndCentre(LensKeys& keys);

/// Sets the lens and its coefficients, from a list or from keys such as k1.
void TakeDistortion(LensKeys& keys, std::optional<Lens> lens, Calibration& calibration);

/// Sets the camera's size, if the keys give one.
void TakeSize(LensKeys& keys, Camera& camera);

}  // namespace flowslam
