#include "corner_index.h"

namespace flowslam::pose_graph {

void CornerIndex::AddPlace(const Corners& corners) {
  for (const Corner& corner : corners) {
    Entry entry{corner.descriptor, places_, {}};
    for (int table = 0; table < kTables; ++table) {
      int& latest = latest_[Bucket(corner.descriptor, table)];
      entry.next[table] = latest;
      latest = static_cast<int>(entries_.size());
    }
    entries_.push_back(entry);
  }
  ++places_;
}

std::vector<int> CornerIndex::MostAlike(const Corners& corners,
                                        const std::function<bool(int place)>& eligible,
                                        int count) const {
  // Among many corners, an unrelated one is often this near.
  constexpr int kChanceDistanceBits = 50;
  // Most unrelated places get fewer.
  constexpr int kLeastVotes = 80;
  std::vector<int> votes(places_, 0);
  for (const Corner& corner : corners) {
    int least_distance = kChanceDistanceBits;
    int nearest_place = -1;
    for (int table = 0; table < kTables; ++table) {
      for (int i = latest_[Bucket(corner.descriptor, table)]; i >= 0; i = entries_[i].next[table]) {
        const int distance = HammingDistance(corner.descriptor, entries_[i].descriptor);
        if (distance >= least_distance || !eligible(entries_[i].place)) continue;
        least_distance = distance;
        nearest_place = entries_[i].place;
      }
    }
    // A vote counts for as much as it is better than chance.
    if (nearest_place >= 0) votes[nearest_place] += kChanceDistanceBits - least_distance;
  }
  std::vector<int> places;
  for (int place = 0; place < places_; ++place) {
    if (votes[place] >= kLeastVotes) places.push_back(place);
  }
  std::ranges::stable_sort(places, std::greater(), [&](int place) { return votes[place]; });
  places.resize(std::min<std::size_t>(places.size(), count));
  return places;
}

}  // namespace flowslam::pose_graph
