#include "network.h"

#include <fmt/format.h>

#include <fstream>
#include <opencv2/dnn.hpp>
#include <sstream>

#include "built_in_weights.h"
#include "flowslam/error.h"
#include "flowslam/files.h"
#include "flowslam/text.h"

namespace flowslam::dcflow {
namespace {

constexpr int kMaxChannels = 256;
constexpr int kMaxLayers = 16;

[[noreturn]] void RefuseWeights(const std::string& where, const std::string& cause) {
  throw InputError(fmt::format(
      "{}: {}; flow.weights takes the output of training/train.py or DCFlow's .caffemodel", where,
      cause));
}

/// `kernels` is ordered by output, input, row and column.
Layer MakeLayer(std::vector<float> bias, const std::vector<float>& kernels) {
  const int outputs = static_cast<int>(bias.size());
  Layer layer{static_cast<int>(kernels.size()) / (9 * outputs), outputs, std::move(bias), kernels};
  for (int i = 0; i < std::ssize(kernels); ++i) {
    layer.weights[layer.WeightIndex(i / 9 / layer.inputs, i / 9 % layer.inputs, i / 3 % 3, i % 3)] =
        kernels[i];
  }
  return layer;
}

Network ParseNetwork(std::string_view text, const std::string& source) {
  const std::vector<TextRow> rows = SplitRows(text, source);
  if (rows.size() < 2 || rows[0].fields != std::vector<std::string>{"flowslam-features", "1"}) {
    RefuseWeights(source, "not a weights file of version 1");
  }
  Network network;
  for (auto row = rows.begin() + 1; row != rows.end();) {
    const int inputs = network.empty() ? 1 : network.back().outputs;
    const int outputs = static_cast<int>(std::clamp(row->Number(1), 0.0, kMaxChannels + 1.0));
    if (row->Number(0) != inputs || outputs == 0 || outputs % Layer::kOutputBlock != 0 ||
        rows.end() - row <= outputs || network.size() == kMaxLayers) {
      RefuseWeights(row->where, "the layer is cut short, or its sizes do not fit");
    }
    std::vector<float> bias;
    std::vector<float> kernels;
    for (++row; std::ssize(bias) < outputs; ++row) {
      const std::vector<double> numbers = row->Numbers();
      if (std::ssize(numbers) != 1 + 9 * inputs) {
        RefuseWeights(row->where, "wrong count of weights");
      }
      bias.push_back(static_cast<float>(numbers.front()));
      kernels.insert(kernels.end(), numbers.begin() + 1, numbers.end());
    }
    network.push_back(MakeLayer(bias, kernels));
  }
  return network;
}

/// The model holds weights alone, so OpenCV needs the architecture spelled out beside it.
Network ReadCaffeNetwork(const std::filesystem::path& file) {
  constexpr int kChannels = 64;
  const std::array<std::string, 4> names{"Convolution1", "Convolution2", "Convolution3", "conv4"};
  std::string architecture = R"(input: "data")";
  std::string below = "data";
  for (const std::string& name : names) {
    architecture +=
        fmt::format(R"( layer {{ name: "{0}" type: "Convolution" bottom: "{1}" top: "{0}")"
                    " convolution_param {{ num_output: {2} kernel_size: 3 }} }}",
                    name, below, kChannels);
    below = name;
  }
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  const std::string model = bytes.str();
  Network network;
  try {
    const cv::dnn::Net net = cv::dnn::readNetFromCaffe(architecture.data(), architecture.size(),
                                                       model.data(), model.size());
    for (const std::string& name : names) {
      const cv::Mat kernels = net.getParam(name, 0);
      const cv::Mat bias = net.getParam(name, 1);
      CV_Assert(bias.total() == kChannels &&
                kernels.total() == 9 * bias.total() * (network.empty() ? 3 : kChannels));
      network.push_back(MakeLayer({bias.begin<float>(), bias.end<float>()},
                                  {kernels.begin<float>(), kernels.end<float>()}));
    }
  } catch (const cv::Exception&) {
    RefuseWeights(file.string(), "cannot be read as DCFlow's feature network");
  }
  return network;
}

}  // namespace

Network LoadNetwork(const std::filesystem::path& file) {
  if (file.empty()) return ParseNetwork(kBuiltInWeights, "the built-in weights");
  if (Extension(file) == ".caffemodel") return ReadCaffeNetwork(file);
  return ParseNetwork(ReadText(file), file.string());
}

}  // namespace flowslam::dcflow
