#include "flowslam/dataset_reader.h"

#include "runner/open_sensors.h"
#include "survey/survey.h"

namespace flowslam {

struct DatasetReader::State : Sequence {
  State(Dataset (*find)(const InputOptions&), const InputOptions& options,
        const BagOpener& open_bag, const std::atomic<int>* stop)
      : Sequence(find(options), options, open_bag, stop),
        warnings(Warnings()),
        sensors(OpenSensors(options, *this)) {
    std::ranges::copy(sensors.warnings, std::back_inserter(warnings));
    const Survey survey = SurveyFootage(options, *this, stop);
    if (!survey.lens_doubt.empty()) warnings.push_back(survey.lens_doubt);
    pinhole = Pinhole();
  }

  Camera pinhole;
  std::vector<std::string> warnings;
  SensorLogs sensors;
};

DatasetReader::DatasetReader(const Config& config, const BagOpener& open_bag,
                             const std::atomic<int>* stop)
    : state_(
          std::make_unique<State>(FindDataset, OptionsOf<InputOptions>(config), open_bag, stop)) {}

DatasetReader DatasetReader::OfTopics(const Config& config, const BagOpener& open_topic) {
  return DatasetReader(std::make_unique<State>(DatasetOfTopics, OptionsOf<InputOptions>(config),
                                               open_topic, nullptr));
}

DatasetReader::DatasetReader(std::unique_ptr<State> state) : state_(std::move(state)) {}
DatasetReader::DatasetReader(DatasetReader&& other) noexcept = default;
DatasetReader& DatasetReader::operator=(DatasetReader&& other) noexcept = default;
DatasetReader::~DatasetReader() = default;

const Camera& DatasetReader::Pinhole() const { return state_->pinhole; }
const std::vector<std::string>& DatasetReader::Warnings() const { return state_->warnings; }
const SensorLogs& DatasetReader::Sensors() const { return state_->sensors; }
const std::filesystem::path& DatasetReader::TruthFile() const { return state_->Files().truth; }
int DatasetReader::ExpectedCount() const { return state_->Source().ExpectedCount(); }
bool DatasetReader::IsLive() const { return state_->Files().IsLive(); }
std::optional<InputFrame> DatasetReader::Next() { return state_->Next(); }
std::string DatasetReader::Truncation() const { return state_->Source().Notes().truncation; }

}  // namespace flowslam
