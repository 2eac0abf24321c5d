#include "place_search.h"

#include "corner_index.h"

namespace flowslam::loop_closing {
namespace {

class StandardSearch final : public PlaceSearch {
 public:
  StandardSearch(const SearchOptions& options, int count) : options_(options), count_(count) {}

  void Add(const StoredKeyframe& place, const Keyframe& /*keyframe*/) override {
    index_.AddPlace(place.corners);
  }

  void Load(const Places& places) override {
    index_ = {};
    for (const StoredKeyframe& place : places) index_.AddPlace(place.corners);
  }

  bool RecognisesPlaces() const override { return options_.by_appearance; }

  std::optional<PoseEdge> FindByAppearance(LoopQuery& query, const Places& places,
                                           const Eligible& is_eligible) override {
    const auto eligible = [&](int place) { return is_eligible(places[place].summary); };
    Candidates candidates;
    for (const int place : index_.MostAlike(query.ItsCorners(), eligible, count_)) {
      candidates.push_back(&places[place]);
    }
    return query.VerifyFromCorners(candidates);
  }

  std::optional<PoseEdge> Find(LoopQuery& query, const Places& places,
                               const Eligible& is_eligible) override {
    if (auto loop = FindNearby(query, places, is_eligible)) return loop;
    const Keyframe& current = query.Current();
    const double inverse_depth = current.depth.MedianInverseDepth();
    return FindByAppearance(query, places, [&](const Keyframe& earlier) {
      // Over less of the path than the scene is deep, the odometry is right, and has been asked.
      const bool is_far = (current.travelled - earlier.travelled) * inverse_depth > 1;
      return is_eligible(earlier) && (is_far || earlier.segment != current.segment);
    });
  }

 private:
  std::optional<PoseEdge> FindNearby(LoopQuery& query, const Places& places,
                                     const Eligible& is_eligible) const {
    Candidates candidates;
    for (const StoredKeyframe& place : places) {
      // The odometry says nothing of other segments, so those are best left to their appearance.
      if (options_.by_appearance && place.summary.segment != query.Current().segment) continue;
      if (is_eligible(place.summary)) candidates.push_back(&place);
    }
    for (const StoredKeyframe* candidate :
         AlikeAndNearby(candidates, query.Current(), query.ItsThumbnail(), options_, count_)) {
      if (auto loop = query.VerifyFromOdometry(*candidate)) return loop;
    }
    return {};
  }

  SearchOptions options_;
  int count_;
  CornerIndex index_;
};

class SearchByPlugin final : public PlaceSearch {
 public:
  SearchByPlugin(PlaceRecogniser& recogniser, int count) : recogniser_(recogniser), count_(count) {}

  void Add(const StoredKeyframe& /*place*/, const Keyframe& keyframe) override {
    recogniser_.AddPlace(keyframe);
  }

  void Load(const Places& places) override {
    for (const StoredKeyframe& place : places) recogniser_.AddPlace(place.Restore());
  }

  bool RecognisesPlaces() const override { return true; }

  std::optional<PoseEdge> FindByAppearance(LoopQuery& query, const Places& places,
                                           const Eligible& is_eligible) override {
    return query.VerifyFromCorners(Proposed(query.Current(), places, is_eligible));
  }

  std::optional<PoseEdge> Find(LoopQuery& query, const Places& places,
                               const Eligible& is_eligible) override {
    const Candidates candidates = Proposed(query.Current(), places, is_eligible);
    if (auto loop = query.VerifyFromCorners(candidates)) return loop;
    // The plugin may know a place that has few corners.
    if (candidates.empty() || candidates[0]->summary.segment != query.Current().segment) return {};
    return query.VerifyFromOdometry(*candidates[0]);
  }

 private:
  Candidates Proposed(const Keyframe& current, const Places& places, const Eligible& is_eligible) {
    PlaceQuery query{current, {}, count_};
    Candidates eligible;
    for (const StoredKeyframe& place : places) {
      if (!is_eligible(place.summary)) continue;
      query.eligible.push_back(place.summary.node);
      eligible.push_back(&place);
    }
    if (eligible.empty()) return {};
    Candidates candidates;
    for (const int node : recogniser_.FindPlaces(query)) {
      const auto found = std::ranges::find(query.eligible, node);
      if (found != query.eligible.end()) {
        candidates.push_back(eligible[found - query.eligible.begin()]);
      }
      if (std::ssize(candidates) == count_) break;
    }
    return candidates;
  }

  PlaceRecogniser& recogniser_;
  int count_;
};

}  // namespace

std::unique_ptr<PlaceSearch> MakeStandardSearch(const SearchOptions& options, int count) {
  return std::make_unique<StandardSearch>(options, count);
}

std::unique_ptr<PlaceSearch> MakeSearchBy(PlaceRecogniser& recogniser, int count) {
  return std::make_unique<SearchByPlugin>(recogniser, count);
}

}  // namespace flowslam::loop_closing
