#include "corner_index.h"

#include <tbb/parallel_for.h>

namespace flowslam::loop_closing {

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

CornerIndex::Vote CornerIndex::VoteOf(const Descriptor& descriptor,
                                      const std::vector<bool>& eligible) const {
  // Among many corners, an unrelated one is often this near.
  constexpr int kChanceDistanceBits = 50;
  Vote vote;
  for (int table = 0; table < kTables; ++table) {
    for (int i = latest_[Bucket(descriptor, table)]; i >= 0; i = entries_[i].next[table]) {
      const Entry& entry = entries_[i];
      if (!eligible[entry.place]) continue;
      const int weight = kChanceDistanceBits - HammingDistance(descriptor, entry.descriptor);
      if (weight > vote.weight) vote = {entry.place, weight};
    }
  }
  return vote;
}

std::vector<int> CornerIndex::MostAlike(const Corners& corners,
                                        const std::function<bool(int place)>& eligible,
                                        int count) const {
  // Most unrelated places get fewer votes than this.
  constexpr int kLeastVotes = 80;
  std::vector<bool> is_eligible(places_);
  for (int place = 0; place < places_; ++place) is_eligible[place] = eligible(place);
  std::vector<Vote> cast(corners.size());
  tbb::parallel_for(std::size_t{0}, corners.size(),
                    [&](std::size_t i) { cast[i] = VoteOf(corners[i].descriptor, is_eligible); });
  std::vector<int> votes(places_, 0);
  for (const Vote& vote : cast) {
    if (vote.place >= 0) votes[vote.place] += vote.weight;
  }
  std::vector<int> places;
  for (int place = 0; place < places_; ++place) {
    if (votes[place] >= kLeastVotes) places.push_back(place);
  }
  std::ranges::stable_sort(places, std::greater(), [&](int place) { return votes[place]; });
  places.resize(std::min<std::size_t>(places.size(), count));
  return places;
}

}  // namespace flowslam::loop_closing
