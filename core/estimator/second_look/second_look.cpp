#include "second_look/second_look.h"

#include <tbb/parallel_for.h>

#include "flowslam/linear_algebra.h"
#include "matching/loop_matcher.h"
#include "second_look/place_index.h"

namespace flowslam {
namespace {

/// At most `count` of the values, evenly spread, with the first and the last.
std::vector<int> EvenlyChosen(const std::vector<int>& values, std::size_t count) {
  if (values.size() <= count) return values;
  std::vector<int> chosen;
  for (std::size_t i = 0; i < count; ++i)
    chosen.push_back(values[i * (values.size() - 1) / (count - 1)]);
  return chosen;
}

/// A keyframe whose image was kept, or a lost frame.
struct Place {
  int node = -1;  ///< For a lost frame, that of the keyframe in which it was found.
  const LostFrame* lost = nullptr;
  Similarity node_from_place;
  double variance_rad2 = 0;  ///< Of that, as an angle of view.
  DepthMap found_depth;      ///< For one that had none.
  std::optional<CornerSet> corners;
  int attempts = 0;  ///< To find it in another piece.
};

class SecondLook {
 public:
  SecondLook(const FirstLook& run, const ViewLinker& linker) : run_(run), linker_(linker) {
    for (const int node : run.store.Places()) places_.push_back({node});
    keyframes_ = static_cast<int>(places_.size());
    for (const LostFrame& lost : run.lost_frames) {
      if (!run.history.Frames()[lost.position]) places_.push_back({-1, &lost});
    }
  }

  void BridgeWeakStretches();
  void JoinPiecesAndLostFrames();
  Findings findings;

 private:
  DepthPicture PictureOf(int place) const;
  const CornerSet& CornersOf(int place);
  bool HasDepth(int place) const;
  int PieceOf(int place) const {
    return places_[place].node < 0 ? -1 : run_.pieces[places_[place].node];
  }
  std::vector<int> OverlappingAcrossWeakSteps(int place) const;
  Eigen::Isometry3d Predicted(int first, int second) const;
  std::optional<ViewLink> LinkByCorners(int first, int second);
  void Record(int first, int second, const ViewLink& link);
  std::vector<std::vector<int>> LooseGroups();
  void Join(const std::vector<int>& group, const PlaceIndex& index);

  const FirstLook& run_;
  const ViewLinker& linker_;
  std::vector<Place> places_;
  int keyframes_ = 0;  ///< They come first.
  std::set<std::pair<int, int>> tried_;
};

DepthPicture SecondLook::PictureOf(int index) const {
  const Place& place = places_[index];
  DepthPicture picture;
  if (place.lost == nullptr) {
    std::tie(picture.frame, picture.depth) = run_.store.PlaceAt(place.node);
  } else {
    picture.frame = place.lost->frame.Unpacked();
  }
  if (!place.found_depth.Empty()) picture.depth = place.found_depth;
  return picture;
}

const CornerSet& SecondLook::CornersOf(int place) {
  std::optional<CornerSet>& corners = places_[place].corners;
  return corners ? *corners : corners.emplace(DetectCorners(PictureOf(place).frame));
}

bool SecondLook::HasDepth(int index) const {
  const Place& place = places_[index];
  return !place.found_depth.Empty() ||
         (place.lost == nullptr && run_.history.Nodes()[place.node].inverse_depth > 0);
}

Eigen::Isometry3d SecondLook::Predicted(int first, int second) const {
  const std::vector<Similarity>& poses = run_.world_from_node;
  return (poses[places_[first].node].Inverse() * poses[places_[second].node]).rigid.inverse();
}

std::optional<ViewLink> SecondLook::LinkByCorners(int first, int second) {
  const auto warp = WarpByCorners(CornersOf(first), CornersOf(second));
  return warp ? linker_.Link(PictureOf(first), PictureOf(second), *warp) : std::nullopt;
}

/// A lost frame is placed beside the first view that it is found in, and then stands in for that
/// view's keyframe.
void SecondLook::Record(int first, int second, const ViewLink& link) {
  const Place& from = places_[first];
  Place& to = places_[second];
  PoseEdge edge = link.edge;
  if (!link.depth.Empty()) {
    to.found_depth = link.depth;
    // Its unit is now the first view's.
    if (to.lost == nullptr) edge.log_scale_information = 1e4;
  }
  const double inverse_depth = PictureOf(first).depth.MedianInverseDepth();
  const double variance_rad2 =
      from.variance_rad2 + to.variance_rad2 +
      ScaleCovariance(InvertSemiDefinite(edge.information), inverse_depth).trace();
  if (to.node < 0) {
    to.variance_rad2 = variance_rad2;
    to.node = from.node;
    to.node_from_place = from.node_from_place * edge.first_from_second;
    findings.frames.push_back(
        {to.lost->position, to.node, to.node_from_place.rigid.inverse(), /*found_later=*/true});
    return;
  }
  edge.first = from.node;
  edge.second = to.node;
  edge.first_from_second =
      from.node_from_place * edge.first_from_second * to.node_from_place.Inverse();
  if (from.lost != nullptr || to.lost != nullptr) {
    const double sigma_rad = std::sqrt(variance_rad2);
    edge.information = InvertSemiDefinite(
        IsotropicCovariance(sigma_rad * from.node_from_place.scale / inverse_depth, sigma_rad));
  }
  if (edge.first != edge.second) findings.loops.push_back(edge);
}

/// The keyframes that should see most of what a place does, among those that the steps alone leave
/// poorly tied to it.
std::vector<int> SecondLook::OverlappingAcrossWeakSteps(int place) const {
  constexpr std::size_t kCandidates = 2;
  constexpr double kMaxChangeRad = 1;
  const int node = places_[place].node;
  std::vector<std::pair<double, int>> ranked;
  for (int other = 0; other < keyframes_; ++other) {
    const int other_node = places_[other].node;
    if (PieceOf(other) != PieceOf(place) || !HasDepth(other) ||
        !run_.uncertainty.StepsAreWeak(node, other_node))
      continue;
    // How far apart the middles of the two views are, and how differently they see that spot.
    const Eigen::Isometry3d motion = Predicted(other, place);
    const double inverse_depth = run_.history.Nodes()[other_node].inverse_depth;
    const Eigen::Vector3d middle = motion.linear().col(2) + inverse_depth * motion.translation();
    const double change_rad = std::acos(std::clamp(middle.normalized().z(), -1.0, 1.0)) +
                              0.7 * inverse_depth * motion.translation().norm();
    if (change_rad < kMaxChangeRad) ranked.emplace_back(change_rad, other);
  }
  std::ranges::sort(ranked);
  std::vector<int> best;
  for (std::size_t i = 0; i < std::min(kCandidates, ranked.size()); ++i)
    best.push_back(ranked[i].second);
  return best;
}

void SecondLook::BridgeWeakStretches() {
  constexpr int kPlacesBeside = 2;
  constexpr std::size_t kPlacesOfStretch = 8;
  for (const WeakSteps& stretch : run_.uncertainty.WeakStretches()) {
    const auto place_at = [&](int node) {
      return static_cast<int>(
          std::ranges::lower_bound(std::span(places_).first(keyframes_), node, {}, &Place::node) -
          std::span(places_).begin());
    };
    std::vector<int> near;
    for (int place = std::max(0, place_at(stretch.first_node) - kPlacesBeside);
         place < std::min(keyframes_, place_at(stretch.last_node + 1) + kPlacesBeside); ++place)
      near.push_back(place);
    for (const int place : EvenlyChosen(near, kPlacesOfStretch)) {
      for (const int other : OverlappingAcrossWeakSteps(place)) {
        if (!HasDepth(place) || !tried_.insert(std::minmax(place, other)).second) continue;
        std::optional<ViewLink> link = LinkByCorners(other, place);
        if (!link) link = linker_.Link(PictureOf(other), PictureOf(place), Predicted(other, place));
        if (link) Record(other, place, *link);
      }
    }
  }
}

/// Some places of each piece but the largest, and each lost frame by itself.
std::vector<std::vector<int>> SecondLook::LooseGroups() {
  constexpr std::size_t kPlacesOfPiece = 30;
  constexpr std::size_t kLeastCorners = 30;
  std::map<int, std::vector<int>> by_piece;
  for (int place = 0; place < keyframes_; ++place) by_piece[PieceOf(place)].push_back(place);
  std::vector<std::vector<int>> groups;
  for (const auto& [piece, places] : by_piece) {
    if (piece != by_piece.begin()->first) groups.push_back(EvenlyChosen(places, kPlacesOfPiece));
  }
  for (int place = keyframes_; place < std::ssize(places_); ++place) {
    if (CornersOf(place).pixels.size() >= kLeastCorners) groups.push_back({place});
  }
  return groups;
}

// All links that are nearly as good as the best are kept, so that the pose graph can see it if the
// group fits in several places.
void SecondLook::Join(const std::vector<int>& group, const PlaceIndex& index) {
  constexpr int kCandidates = 4;
  constexpr double kShareOfBest = 0.5;
  struct Found {
    int other;
    int place;
    ViewLink link;
  };
  std::vector<Found> links;
  for (const int place : group) {
    int& attempts = places_[place].attempts;
    const int most_attempts = std::min(attempts + kCandidates, 2 * kCandidates);
    for (const int other : index.AlikeTo(place)) {
      if (attempts == most_attempts) break;
      if (PieceOf(other) == PieceOf(place) || !HasDepth(other) ||
          !tried_.insert(std::minmax(place, other)).second)
        continue;
      ++attempts;
      if (const auto link = LinkByCorners(other, place)) links.push_back({other, place, *link});
    }
  }
  // Nothing else checks where a piece is put, so one of its views at least must match well.
  const auto is_sure = [&](const Found& found) {
    return found.link.IsSure() || places_[found.place].lost != nullptr;
  };
  if (std::ranges::none_of(links, is_sure)) return;
  std::ranges::stable_sort(links, std::greater(),
                           [](const Found& found) { return found.link.inliers; });
  for (auto& [other, place, link] : links) {
    if (link.inliers < kShareOfBest * links[0].link.inliers || PieceOf(other) == PieceOf(place))
      continue;
    // An earlier link may have given the place a depth, and so a unit, of which this knows nothing.
    if (!link.depth.Empty() && HasDepth(place) &&
        !AddChangeOfUnit(std::exchange(link.depth, {}), PictureOf(place).depth, link.edge))
      continue;
    Record(other, place, link);
  }
}

void SecondLook::JoinPiecesAndLostFrames() {
  const std::vector<std::vector<int>> groups = LooseGroups();
  if (groups.empty()) return;
  std::vector<const CornerSet*> corners(places_.size());
  tbb::parallel_for(0, static_cast<int>(places_.size()),
                    [&](int place) { corners[place] = &CornersOf(place); });
  std::vector<int> asked;
  for (const std::vector<int>& group : groups)
    asked.insert(asked.end(), group.begin(), group.end());
  const PlaceIndex index(corners, asked);
  // A lost frame that has been found gains a depth, in which others can then be found.
  const auto count_findings = [&] { return findings.frames.size() + findings.loops.size(); };
  for (std::size_t before = SIZE_MAX; before != count_findings();) {
    before = count_findings();
    for (const std::vector<int>& group : groups) Join(group, index);
  }
}

}  // namespace

Findings TakeSecondLook(const FirstLook& run, const ViewLinker& linker) {
  SecondLook look(run, linker);
  look.BridgeWeakStretches();
  look.JoinPiecesAndLostFrames();
  return look.findings;
}

}  // namespace flowslam
