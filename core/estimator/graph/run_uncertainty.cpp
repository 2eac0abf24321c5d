#include "graph/run_uncertainty.h"

#include <map>

#include "flowslam/linear_algebra.h"

namespace flowslam {
namespace {

// A slip is an error that is made within this many frames.
constexpr std::size_t kSlipFrames = 30;

/// The steps that a scale has to cross: those with a step that has parallax before them, and one
/// at or after their end.
std::vector<bool> StepsThatCarryScale(const std::vector<Node>& nodes) {
  const auto first = std::ranges::find(nodes, true, &Node::has_parallax) - nodes.begin();
  const auto end =
      nodes.rend() - std::ranges::find(nodes.rbegin(), nodes.rend(), true, &Node::has_parallax);
  std::vector<bool> carries(nodes.size());
  for (auto node = first + 1; node < end; ++node) carries[node] = true;
  return carries;
}

/// A segment's first nodes have no depth, so their scale is that of its first step with parallax.
int NodeWithScaleOf(const std::vector<Node>& nodes, int node) {
  const int segment = nodes[node].segment;
  const auto end = std::ranges::upper_bound(nodes, segment, {}, &Node::segment);
  const auto first = std::ranges::find(std::ranges::lower_bound(nodes, segment, {}, &Node::segment),
                                       end, true, &Node::has_parallax);
  return first == end ? node : std::max(node, static_cast<int>(first - nodes.begin()));
}

double TurnVariance(const Matrix6d& covariance) {
  // Within a second, about this many steps share their error.
  constexpr double kStepsAlike = 4;
  return kStepsAlike * covariance.diagonal().tail<3>().sum();
}

/// How near two variances are to weak, which is 1.
double Weakness(const SlipVariances& slip) {
  return std::max(slip.log_scale / std::pow(kWeakScaleSigma, 2),
                  slip.turn / std::pow(kWeakTurnSigmaRad, 2));
}

/// The nearest node in a direction that is far enough from this one for their distance to show the
/// scale. If there is none, there is no scale on that side, and this gives the node itself.
int EndOfChord(const std::vector<Node>& nodes, const std::vector<Similarity>& world_from_node,
               int from, int direction) {
  constexpr double kLeastParallaxRad = 0.12;
  for (int to = from + direction;
       to >= 0 && to < std::ssize(nodes) && nodes[to].segment == nodes[from].segment;
       to += direction) {
    const double length =
        (world_from_node[to].Inverse() * world_from_node[from]).rigid.translation().norm();
    if (length * nodes[to].inverse_depth > kLeastParallaxRad) return to;
  }
  return from;
}

}  // namespace

RunUncertainty::RunUncertainty(const History& history, const PoseGraph& graph,
                               std::vector<int> pieces)
    : nodes_(history.Nodes()), pieces_(std::move(pieces)), sums_{Eigen::Array2d::Zero()} {
  const int count = static_cast<int>(nodes_.size());
  const std::vector<bool> carries_scale = StepsThatCarryScale(nodes_);
  for (int node = 1; node < count; ++node) {
    const Node& to = nodes_[node];
    scale_edges_.push_back({node - 1, node, carries_scale[node] ? to.UnitChangeVariance() : 0});
    turn_edges_.push_back({node - 1, node, TurnVariance(to.covariance)});
    sums_.emplace_back(sums_.back() +
                       Eigen::Array2d(scale_edges_.back().variance, turn_edges_.back().variance));
  }
  for (const PoseEdge& loop : graph.loops) {
    if (loop.log_scale_information > 0)
      scale_edges_.push_back({loop.first, loop.second, 1 / loop.log_scale_information});
    turn_edges_.push_back(
        {loop.first, loop.second, TurnVariance(InvertSemiDefinite(loop.information))});
  }
  scale_edges_.push_back({0, count, 1e3});
  for (int node = 0; node < count; ++node) {
    if (const double information = graph.log_scale_prior_information[node]; information > 0)
      scale_edges_.push_back({node, count, 1 / information});
  }
  MeasureWindows();
}

std::vector<double> RunUncertainty::ScaleVariancesBetween(
    std::vector<std::pair<int, int>> pairs) const {
  for (auto& [first, second] : pairs) {
    first = NodeWithScaleOf(nodes_, first);
    second = NodeWithScaleOf(nodes_, second);
  }
  return VariancesBetween(static_cast<int>(nodes_.size()) + 1, scale_edges_, pairs);
}

void RunUncertainty::MeasureWindows() {
  const int count = static_cast<int>(nodes_.size());
  std::vector<std::pair<int, int>> ends;
  for (int first = 0; first + 1 < count; ++first) {
    int last = first;
    while (last + 1 < count && pieces_[last + 1] == pieces_[first] &&
           (last == first || nodes_[last + 1].position - nodes_[first].position <= kSlipFrames))
      ++last;
    if (last > first) ends.emplace_back(first, last);
  }
  const std::vector<double> scales = ScaleVariancesBetween(ends);
  const std::vector<double> turns = VariancesBetween(count, turn_edges_, ends);
  for (std::size_t i = 0; i < ends.size(); ++i)
    windows_.push_back({ends[i].first, ends[i].second, {scales[i], turns[i]}});
}

std::vector<SlipQuery> RunUncertainty::Doubts(
    const std::vector<Similarity>& world_from_node) const {
  // Each costs the Refiner a time in proportion to the whole run.
  constexpr std::size_t kMaxDoubts = 2000;
  std::vector<SlipQuery> doubts;
  for (const auto& [first, last, slip] : windows_) {
    if (Weakness(slip) <= 1 || doubts.size() == kMaxDoubts) continue;
    doubts.push_back({EndOfChord(nodes_, world_from_node, first, -1), first, last,
                      EndOfChord(nodes_, world_from_node, last, 1)});
  }
  return doubts;
}

void RunUncertainty::TakeAnswers(std::span<const SlipQuery> doubts,
                                 std::span<const SlipVariances> answers) {
  // The Refiner and a second look have the same pictures as the steps, and cannot average away what
  // all matches in them get wrong. So this share of the steps' own deviation of turn stays.
  constexpr double kSharedError = 0.125;
  // A step keeps the largest share of its variance that any window over it does.
  std::map<int, double> shares;
  for (std::size_t i = 0; i < answers.size(); ++i) {
    Window& window = *std::ranges::lower_bound(windows_, doubts[i].first, {}, &Window::first);
    const double share = answers[i].log_scale / (window.slip.log_scale + 1e-12);
    for (int step = window.first; step < window.last; ++step)
      shares[step] = std::max(shares[step], std::min(share, 1.0));
    const double of_steps = sums_[window.last][1] - sums_[window.first][1];
    const double turn = answers[i].turn + kSharedError * kSharedError * of_steps;
    window.slip = {std::min(window.slip.log_scale, answers[i].log_scale),
                   std::min(window.slip.turn, turn)};
  }
  for (const auto& [step, share] : shares) scale_edges_[step].variance *= share;
}

bool RunUncertainty::StepsAreWeak(int first, int second) const {
  const Eigen::Array2d sum = (sums_[first] - sums_[second]).abs();
  return Weakness({sum[0], sum[1]}) > 1;
}

std::vector<WeakSteps> RunUncertainty::WeakStretches() const {
  // The steps that are named are those with at least this share of the worst one's variance.
  constexpr double kNamedShare = 0.2;
  const auto weakness = [&](int step) {
    return Weakness({scale_edges_[step].variance, turn_edges_[step].variance});
  };
  std::vector<WeakSteps> stretches;
  for (auto [first, last, slip] : windows_) {
    if (Weakness(slip) <= 1) continue;
    double worst = 0;
    for (int step = first; step < last; ++step) worst = std::max(worst, weakness(step));
    while (weakness(first) < kNamedShare * worst) ++first;
    while (weakness(last - 1) < kNamedShare * worst) --last;
    if (stretches.empty() || stretches.back().last_node < first) stretches.push_back({first, last});
    WeakSteps& stretch = stretches.back();
    stretch = {std::min(stretch.first_node, first), std::max(stretch.last_node, last),
               std::max(stretch.scale_sigma, std::sqrt(slip.log_scale)),
               std::max(stretch.turn_sigma_rad, std::sqrt(slip.turn))};
  }
  return stretches;
}

std::vector<double> RunUncertainty::ScaleSigmas() const {
  const int count = static_cast<int>(nodes_.size());
  std::vector<bool> ends_part(count);
  for (const WeakSteps& stretch : WeakStretches())
    std::fill(ends_part.begin() + stretch.first_node, ends_part.begin() + stretch.last_node, true);
  std::map<int, std::pair<std::size_t, int>>
      best_parts;  // By piece: its frames, and its middle node.
  for (int first = 0, last = 0; last < count; ++last) {
    if (last + 1 < count && !ends_part[last] && pieces_[last + 1] == pieces_[last]) continue;
    auto& best = best_parts[pieces_[last]];
    best = std::max(best, {nodes_[last].position - nodes_[first].position, (first + last) / 2});
    first = last + 1;
  }
  std::vector<std::pair<int, int>> pairs;
  for (int node = 0; node < count; ++node)
    pairs.emplace_back(node, best_parts[pieces_[node]].second);
  std::vector<double> sigmas = ScaleVariancesBetween(pairs);
  for (double& sigma : sigmas) sigma = std::sqrt(sigma);
  return sigmas;
}

}  // namespace flowslam
