#include "flowslam/run.h"

#include <fmt/format.h>
#include <tbb/parallel_invoke.h>

#include <deque>
#include <mutex>
#include <utility>

#include "flowslam/pictures.h"
#include "health/health.h"
#include "health/weak_stretches.h"
#include "lenses/lens_guess.h"
#include "pictures/panel_video.h"
#include "report/report_samples.h"
#include "run_folder/run_folder.h"
#include "runner/open_sensors.h"
#include "saved_map/saved_map.h"
#include "survey/lens_check.h"
#include "survey/preview.h"
#include "survey/survey.h"
#include "terminal/progress.h"

namespace flowslam {
namespace {

double SecondsSince(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

class Runner {
 public:
  Runner(const Config& config, const RunRequest& request)
      : config_(config),
        request_(request),
        input_(OptionsOf<InputOptions>(config)),
        sequence_(input_, request.open_bag, request.stop),
        sensors_(OpenSensors(input_, sequence_)),
        pipeline_(MakePipeline()),
        log_{sequence_.Files().path, sequence_.Files().layout, sequence_.Pinhole()} {
    RefuseWhatCannotBeDone();
    if (!request.video.empty()) {
      video_ =
          std::make_unique<PanelVideo>(request.video, WorkingSize() * 2, input_.fps, request.force);
    }
    folder_ = std::make_unique<RunFolder>(
        request.out, request.force, config,
        std::vector<std::filesystem::path>{sequence_.Files().calibration,
                                           sensors_.imu_calibration_source});
  }

  RunLog Run() {
    Attempt([&] {
      PrepareInput();
      sequence_.Files().IsLive() ? ProcessLiveFrames() : ProcessFrames();
    });
    for (const std::string& warning : sequence_.LateWarnings()) Warn(warning);
    log_.picture = sequence_.DescribePicture();
    Attempt([&] { log_.samples = std::exchange(samples_, {}).Draw(); });
    std::optional<FinalResult> finished;
    Attempt([&] { finished = pipeline_.Finish(); });
    Attempt([&] {
      log_.result = finished ? std::move(*finished) : pipeline_.FinishFromOdometry();
      log_.result.world_from_camera.resize(log_.frames.size());
      log_.result.pieces.resize(log_.frames.size());
      log_.result.has_own_pose.resize(log_.frames.size());
      for (std::size_t row = 0; row < log_.frames.size(); ++row) {
        log_.frames[row].found_later =
            !log_.frames[row].HasOwnPose() && log_.result.has_own_pose[row];
      }
      for (const std::string& warning : log_.result.warnings) Warn(warning);
      if (!failure_) Attempt([&] { JudgeLens(); });
      folder_->WriteResult(log_);
      if (!failure_) Attempt([&] { SaveMap(); });
      Attempt([&] { ExportToColmap(); });
      Score();
      Warn(CheckSpeed(log_));
      log_.seconds = SecondsSince(start_);
      if (video_) Attempt([&] { video_->Close(); });
      log_.health = AssessHealth(log_);
      folder_->WriteSummary(log_);
    });
    if (failure_) std::rethrow_exception(failure_);
    return std::move(log_);
  }

 private:
  struct Upcoming {
    InputFrame input;
    PreparedFrame prepared;
  };

  /// All that can be refused is refused before anything is written.
  void RefuseWhatCannotBeDone() {
    const auto output = OptionsOf<OutputOptions>(config_);
    truth_problem_ = CheckTruth(input_, sequence_.Files());
    if (output.world == "enu" && input_.gps.empty() && input_.map.empty()) {
      throw InputError(
          "--world enu needs to know where north is; pass --gps, or a map that was made with it, "
          "or use --world level");
    }
    const auto is_video = std::bind_front(IsSameFile, request_.video);
    if (is_video(input_.path) ||
        std::ranges::any_of(sequence_.Files().recording.chapters, is_video)) {
      throw InputError(
          fmt::format("--video {} is the input; choose another name", request_.video.string()));
    }
    if (output.map) RequireUsableMapPath(RunFolder::MapFileIn(request_.out));
    if (output.ExportsAllFrames() && !CanPreview(sequence_)) {
      throw InputError(fmt::format(
          "output.colmap_images=all reads the frames again, which {} does not allow; record it "
          "first, or export the keyframes",
          sequence_.Files().path.string()));
    }
  }

  Pipeline MakePipeline() const {
    Pipeline pipeline(config_, sequence_.Pinhole());
    if (OptionsOf<OutputOptions>(config_).map) pipeline.RequireSavableMap();
    if (!input_.map.empty()) pipeline.LoadMap(input_.map);
    if (sensors_.imu_calibration) pipeline.SetImuCalibration(*sensors_.imu_calibration);
    if (sensors_.second_from_camera) pipeline.SetSecondCamera(*sensors_.second_from_camera);
    return pipeline;
  }

  cv::Size WorkingSize() const { return {log_.camera.width, log_.camera.height}; }

  /// Keeps the first failure for later, so that the work after it still happens.
  template <typename Work>
  void Attempt(Work work) {
    try {
      work();
    } catch (const std::exception& error) {
      const std::scoped_lock lock(failure_mutex_);
      if (failure_) return;
      failure_ = std::current_exception();
      log_.outcome = "failed";
      log_.error = error.what();
    }
  }

  void Warn(const std::string& warning) {
    if (warning.empty()) return;
    Progress::Say("warning: " + warning);
    log_.warnings.push_back(warning);
  }

  void DoubtLens(const std::string& doubt) {
    log_.lens_doubt = doubt;
    Warn(doubt);
  }

  /// A step along the road is measured in proportion to the focal length, so the metres stand or
  /// fall with the lens.
  void JudgeLens() {
    bool unfounded = log_.calibration.source == kCommonLensSource;
    if (!ZoomingStretches(log_.result).empty()) {
      unfounded = true;
    } else if (input_.check_lens && !SeeksLens(input_, sequence_)) {
      DoubtLens(CheckGivenLens(sequence_, log_, request_.stop));
      unfounded = !log_.lens_doubt.empty();
    }
    if (!unfounded || !log_.result.metric || !log_.result.metres_need_lens) return;
    log_.result.metric = false;
    log_.result.scale_doubt =
        "no metres are claimed, since they depend on the focal length; give the right one with "
        "--fov or --calib";
  }

  void ExportToColmap() {
    if (!OptionsOf<OutputOptions>(config_).ExportsToColmap()) return;
    folder_->WriteColmapModel(log_, sequence_);
    if (input_.map.empty()) return;
    Warn(fmt::format(
        "the COLMAP export holds only this run's frames, since {} keeps no pictures fit for it; "
        "it shares its axes with the exports of the runs that made that map",
        input_.map.string()));
  }

  void SaveMap() {
    if (!OptionsOf<OutputOptions>(config_).map) return;
    const auto placed = std::ranges::count(log_.result.keyframes, 0, &FinalKeyframe::piece);
    if (placed == 0) {
      Warn("no map is saved, since this run has nothing to put in one");
      return;
    }
    pipeline_.SaveMap(folder_->MapFile(), log_.result);
    log_.saved_map = folder_->MapFile();
    if (const auto others = std::ssize(log_.result.keyframes) - placed; others > 0) {
      Warn(fmt::format("the saved map leaves out {} keyframes that never joined it", others));
    }
  }

  void NoteWhatWasRead() {
    log_.loaded_map = input_.map;
    const Dataset& dataset = sequence_.Files();
    log_.camera_index = dataset.camera_index;
    log_.times_source = dataset.times_source;
    log_.time_unit = dataset.time_unit;
    log_.chapters = {dataset.recording.chapters.begin(), dataset.recording.chapters.end()};
    log_.capture_mode = sequence_.Source().Notes().capture_mode;
    if (!log_.capture_mode.empty()) Progress::Say("camera: " + log_.capture_mode);
    if (const cv::Mat1b& mask = sequence_.Mask(); !mask.empty()) {
      log_.masked_share = 1 - cv::countNonZero(mask) / static_cast<double>(mask.total());
    }
    log_.calibration = sequence_.CalibrationInUse();
    for (const std::string& warning : sequence_.Warnings()) Warn(warning);
    readings_ = std::exchange(sensors_.readings, {});
    log_.sensors = sensors_;
    for (const std::string& warning : sensors_.warnings) Warn(warning);
    Warn(truth_problem_);
  }

  void PrepareInput() {
    NoteWhatWasRead();
    if (SeeksLens(input_, sequence_) && CanPreview(sequence_)) {
      Progress::Say("no calibration: finding the lens from the footage");
    }
    const Survey survey = SurveyFootage(input_, sequence_, request_.stop);
    log_.calibration = sequence_.CalibrationInUse();
    log_.survey_seconds = SecondsSince(start_);
    log_.camera = sequence_.Pinhole();
    log_.left_out_share = survey.left_out_share;
    log_.left_out_picture = survey.left_out_picture;
    if (log_.calibration.estimated) pipeline_ = MakePipeline();
    folder_->WriteCamera(log_.calibration);
    DoubtLens(survey.lens_doubt);
    if (const cv::Size original = sequence_.OriginalSize(); sequence_.IsShrunk()) {
      Warn(fmt::format(
          "the {}x{} frames are processed at {}x{}; input.max_side_px sets this working size",
          original.width, original.height, log_.camera.width, log_.camera.height));
    }
  }

  /// While one frame is solved, the next is prepared and later ones are decoded.
  void ProcessFrames() {
    // A frame with dense flow probably becomes a keyframe, which leaves a core idle for longest.
    constexpr std::size_t kDecodedBesideKeyframe = 5;
    Progress progress("frames", sequence_.Source().ExpectedCount());
    DecodeUntil(1);
    for (std::optional<Upcoming> next = PrepareNext(1); next; progress.Advance()) {
      if (Stopped()) {
        log_.outcome = "interrupted";
        return;
      }
      const Upcoming current = std::move(*next);
      const std::size_t ahead = current.prepared.guided ? 1 : kDecodedBesideKeyframe;
      Record(current.input, pipeline_.Process(current.prepared, ReadingsOf(current.input),
                                              [&] { next = PrepareNext(ahead); }));
    }
    NoteEarlyEnd();
  }

  /// Prepares the first of the decoded frames, and meanwhile decodes until `ahead` more wait.
  std::optional<Upcoming> PrepareNext(std::size_t ahead) {
    if (decoded_.empty()) return {};
    const InputFrame input = std::move(decoded_.front());
    decoded_.pop_front();
    std::optional<Upcoming> next;
    tbb::parallel_invoke([&] { Attempt([&] {
                                 next = {input, pipeline_.Prepare(input.frame)};
                               }); },
                         [&] { DecodeUntil(ahead); });
    return next;
  }

  void DecodeUntil(std::size_t count) {
    while (decoded_.size() < count && !input_ended_) {
      std::optional<InputFrame> input;
      Attempt([&] { input = sequence_.Next(); });
      input_ended_ = !input;
      if (input) decoded_.push_back(std::move(*input));
    }
  }

  /// Reads no frame ahead, which would delay every pose. Being stopped is how such a run ends.
  void ProcessLiveFrames() {
    for (Progress progress("frames", 0); !Stopped(); progress.Advance()) {
      const std::optional<InputFrame> input = sequence_.Next();
      if (!input) break;
      log_.dropped_frames = sequence_.Dropped();
      Record(*input, pipeline_.Process(input->frame, ReadingsOf(*input)));
    }
    NoteEarlyEnd();
  }

  /// The logs go with the first frame.
  Readings ReadingsOf(const InputFrame& input) {
    return {std::exchange(readings_.imu, {}), std::exchange(readings_.fixes, {}),
            input.readings.depth_m, input.readings.second_camera};
  }

  bool Stopped() const { return request_.stop != nullptr && *request_.stop != 0; }

  void NoteEarlyEnd() {
    const SourceNotes notes = sequence_.Source().Notes();
    if (!notes.truncation.empty()) log_.outcome = notes.stalled ? "stalled" : "truncated";
    Warn(notes.truncation);
  }

  void Record(const InputFrame& input, const FrameResult& result) {
    if (!input.problem.empty()) Warn(input.problem + ", and is skipped");
    std::optional<double> delay_ms;
    if (input.arrival) delay_ms = 1000 * SecondsSince(*input.arrival);
    folder_->Append(input, result, delay_ms);
    log_.frames.push_back({input.frame.index, input.time, result.status, result.inliers,
                           result.milliseconds, result.scale_source, result.explained_share,
                           result.map_agreement, result.placed, delay_ms});
    log_.frames.back().metric = result.metric;
    log_.frames.back().carried = result.carried;
    if (request_.on_frame) request_.on_frame(input, result, log_.camera);
    if (!result.scale_source.empty()) ++log_.scale_sources[result.scale_source];
    if (video_) {
      video_->Write(input.problem.empty() ? DrawPanels(input.frame, result)
                                          : cv::Mat3b(cv::Mat3b::zeros(WorkingSize() * 2)));
    }
    samples_.Offer(input.frame, result, sequence_.Source().ExpectedCount());
  }

  /// Scores the files as `flowslam eval` would, so that the two always agree.
  void Score() {
    const std::filesystem::path& truth = sequence_.Files().truth;
    if (truth.empty() || !truth_problem_.empty() || log_.frames.size() < 2) return;
    ScoreOptions options =
        ScoreOptionsFor(input_, sequence_.Files(), log_.result.metric ? "se3" : "sim3");
    try {
      log_.score = ScoreFiles(folder_->FinalTrajectory(), truth, options);
      // Until a sensor has given its metres, the live poses are in another unit.
      const auto first_metric = std::ranges::find(log_.frames, true, &FrameRecord::metric);
      if (log_.result.metres_sigma && log_.frames.end() - first_metric > 2) {
        options.first_row = first_metric - log_.frames.begin();
      } else if (log_.result.metres_sigma) {
        options.alignment = "sim3";
      }
      log_.live_score = ScoreFiles(folder_->LiveTrajectory(), truth, options);
    } catch (const InputError& error) {
      Warn(error.what());
    }
  }

  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const Config& config_;
  const RunRequest& request_;
  const InputOptions input_;
  Sequence sequence_;
  std::deque<InputFrame> decoded_;
  bool input_ended_ = false;
  SensorLogs sensors_;
  Readings readings_;  ///< Those that the pipeline has not had yet.
  Pipeline pipeline_;
  RunLog log_;
  ReportSamples samples_;
  std::string truth_problem_;
  std::unique_ptr<PanelVideo> video_;
  std::unique_ptr<RunFolder> folder_;
  std::mutex failure_mutex_;
  std::exception_ptr failure_;
};

}  // namespace

RunLog RunSequence(const Config& config, const RunRequest& request) {
  return Runner(config, request).Run();
}

}  // namespace flowslam
