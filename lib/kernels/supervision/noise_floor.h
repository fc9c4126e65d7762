// What the comb's residual usually is on this input: its noise, distortion and flicker.
#pragma once

#include "kernels/supervision/residual.h"

namespace gridfreq {

class NoiseFloor {
public:
    void add(const Cycle& cycle);

    /// The residual's usual peak in a cycle, in the input's units.
    double usual_peak() const { return usual_peak_; }
    /// The residual that counts as an event.
    double break_threshold() const;
    /// Whether enough cycles have shown it. A loud floor takes longer, unless the signal that was
    /// lost before had one as loud.
    bool is_known(double lost_peak) const;
    /// The end of the last remembered cycle that is over the threshold, or `never`.
    int64_t last_loud_end() const;

    void reset() { *this = {}; }

private:
    static constexpr int capacity = 24;
    int size() const { return std::min<int64_t>(added_, capacity); }
    double quantile() const;

    std::array<Cycle, capacity> cycles_{};
    int64_t added_ = 0;
    double level_ = 0, usual_peak_ = 0;
};

} // namespace gridfreq
