// The images of a dataset, and their times. Each function throws InputError.
#pragma once

#include "datasets/dataset.h"

namespace flowslam {

/// In natural order, with a warning for the files that are left out.
void ListImages(const std::filesystem::path& folder, const InputOptions& options, Dataset& dataset);

/// Rows of `time file`, as in TUM's rgb.txt and EuRoC's data.csv.
void ReadImageList(const std::filesystem::path& list, const std::filesystem::path& folder,
                   const InputOptions& options, Dataset& dataset);

/// Times the dataset's images by a file, or if there is none by their names or by the frame rate.
void TimeImages(const std::filesystem::path& file, const InputOptions& options, Dataset& dataset);

}  // namespace flowslam
