#include "kernels/supervision/noise_floor.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {

void NoiseFloor::add(const Cycle& cycle) {
    cycles_[added_++ % capacity] = cycle;
    level_ = cycle.level;
    // The quantile moves slowly, and costs more than the rest of a quiet cycle.
    if (added_ < 32 || added_ % capacity == 0 || cycle.peak > break_threshold())
        usual_peak_ = quantile();
}

[[gnu::noinline]] double NoiseFloor::quantile() const {
    // A low one, which a disturbance does not move. Distortion grows with the signal, so cycles
    // from a dip are scaled up to the present level.
    std::array<double, capacity> peaks;
    for (int k = 0; k < size(); ++k) {
        const Cycle& past = cycles_[k];
        peaks[k] = std::min(past.peak, threshold::most_peak_over_quietest * past.quietest) *
                   std::max(1.0, level_ / past.level);
    }
    const auto third = peaks.begin() + (size() - 1) / 3;
    std::nth_element(peaks.begin(), third, peaks.begin() + size());
    return *third;
}

double NoiseFloor::break_threshold() const {
    return std::max(threshold::least_break * level_, threshold::break_over_floor * usual_peak_);
}

bool NoiseFloor::is_known(double lost_peak) const {
    const bool is_loud = usual_peak_ > std::max(threshold::certain_break * level_,
                                                threshold::break_over_floor * lost_peak);
    return size() >=
           (is_loud ? threshold::cycles_to_learn_loud_floor : threshold::cycles_to_learn_floor);
}

int64_t NoiseFloor::last_loud_end() const {
    int64_t end = never;
    for (int k = 0; k < size(); ++k)
        if (cycles_[k].peak > break_threshold())
            end = std::max(end, cycles_[k].end);
    return end;
}

} // namespace gridfreq
