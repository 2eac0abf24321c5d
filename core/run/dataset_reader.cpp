#include "flowslam/dataset_reader.h"

#include "core/survey/survey.h"

namespace flowslam {

struct DatasetReader::State : Sequence {
  explicit State(const InputOptions& options) : Sequence(options) { SurveyFootage(options, *this); }
};

DatasetReader::DatasetReader(const Config& config)
    : state_(std::make_unique<State>(OptionsOf<InputOptions>(config))) {}
DatasetReader::DatasetReader(DatasetReader&& other) noexcept = default;
DatasetReader& DatasetReader::operator=(DatasetReader&& other) noexcept = default;
DatasetReader::~DatasetReader() = default;

const Camera& DatasetReader::Pinhole() const { return state_->Pinhole(); }
const std::vector<std::string>& DatasetReader::Warnings() const {
  return state_->CalibrationInUse().warnings;
}
const std::filesystem::path& DatasetReader::TruthFile() const { return state_->Files().truth; }
int DatasetReader::ExpectedCount() const { return state_->Source().ExpectedCount(); }
std::optional<InputFrame> DatasetReader::Next() { return state_->Next(); }
std::string DatasetReader::Truncation() const { return state_->Source().Truncation(); }

}  // namespace flowslam
