#include "scenes/furniture.h"
#include <numbers>

namespace flowslam {

using Shift = Eigen::Translation3d;

Furnisher::Furnisher(SceneBuilder& builder) : builder_(builder), books_(builder.AddTexture(Books)) {
  for (int& print : prints_) print = builder.AddTexture(Print);
}

Surface Furnisher::Wood() {
  return Look(SceneBuilder::kPlaster, 0.004, builder_.Uniform(0.5, 1.1));
}

Surface Furnisher::AnyPrint(double texel_m) {
  const int print = prints_[static_cast<int>(builder_.Uniform(0, kPrints))];
  return Look(print, texel_m * builder_.Uniform(0.7, 1.4), 1.1);
}

void Furnisher::AddPicture(const Eigen::Isometry3d& base, double width_m) {
  const Eigen::Vector3d size{builder_.Uniform(0.5, 0.9) * width_m, builder_.Uniform(0.5, 0.9),
                             0.06};
  const Shift up(0, -builder_.Uniform(1.15, 1.4), 0);
  builder_.AddBox(base * up, size, AnyPrint(0.003));
}

void Furnisher::AddTable(const Eigen::Isometry3d& base, const Eigen::Vector3d& size) {
  constexpr double kTimberM = 0.05;
  const Surface wood = Wood();
  builder_.AddBox(base * Shift(0, kTimberM - size.y(), 0), {size.x(), kTimberM, size.z()}, wood);
  for (const double x : {-0.4, 0.4}) {
    for (const double z : {-0.4, 0.4}) {
      builder_.AddBox(base * Shift(x * size.x(), 0, z * size.z()),
                      {kTimberM, size.y() - kTimberM, kTimberM}, wood);
    }
  }
}

void Furnisher::AddClutter(const Eigen::Isometry3d& top, double width_m, double depth_m) {
  for (int thing = 0; thing < 3; ++thing) {
    const Eigen::Vector3d place{builder_.Uniform(-0.4, 0.4) * width_m, 0,
                                builder_.Uniform(-0.3, 0.3) * depth_m};
    const double yaw = builder_.Uniform(0, std::numbers::pi);
    const Eigen::Vector3d size{builder_.Uniform(0.08, 0.3), builder_.Uniform(0.05, 0.3),
                               builder_.Uniform(0.08, 0.2)};
    builder_.AddBox(top * Heading(place, yaw), size, AnyPrint(0.0015));
  }
}

void Furnisher::LineWall(const Eigen::Isometry3d& base, double from_m, double to_m) {
  constexpr double kLeastWidthM = 0.7;
  while (to_m - from_m > kLeastWidthM) {
    const double width_m = std::min(builder_.Uniform(kLeastWidthM, 1.6), to_m - from_m);
    const Eigen::Isometry3d at_wall = base * Shift(from_m + width_m / 2, 0, 0);
    const auto add = [&](double height_m, double depth_m, const Surface& look) {
      builder_.AddBox(at_wall * Shift(0, 0, -depth_m / 2), {width_m, height_m, depth_m}, look);
    };
    const double choice = builder_.Uniform(0, 1);
    if (choice < 0.35) {
      add(builder_.Uniform(1.5, 2.1), 0.35, Look(books_, 0.0028, 1.1));
    } else if (choice < 0.75) {  // A cabinet.
      add(0.85, 0.5, Wood());
      AddClutter(at_wall * Shift(0, -0.85, -0.25), width_m, 0.5);
      AddPicture(at_wall, width_m);
    } else {  // A sofa.
      const Surface cloth = Look(SceneBuilder::kLeaves, 0.004, builder_.Uniform(0.6, 1.2));
      add(0.45, 0.8, cloth);
      add(0.9, 0.25, cloth);
      AddPicture(at_wall, width_m);
    }
    from_m += width_m + builder_.Uniform(0.05, 0.6);
  }
}

void Furnisher::AddDiningSet(const Eigen::Isometry3d& base) {
  const Eigen::Vector3d table{builder_.Uniform(1.2, 1.8), 0.75, 0.8};
  builder_.AddBox(base, {table.x() + 1.4, 0.01, 2}, AnyPrint(0.005));
  AddTable(base, table);
  AddClutter(base * Shift(0, -table.y(), 0), table.x(), table.z());
  for (const double side : {-1, 1}) {
    const Eigen::Isometry3d chair =
        base * Heading({side * (table.x() / 2 + 0.25), 0, 0}, builder_.Uniform(-0.5, 0.5));
    AddTable(chair, {0.42, 0.45, 0.42});
    builder_.AddBox(chair * Shift(side * 0.19, -0.45, 0), {0.04, 0.45, 0.42}, Wood());
  }
}

}  // namespace flowslam
