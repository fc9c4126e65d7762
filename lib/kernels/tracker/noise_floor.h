// What the comb's residual usually is on this input: its noise, distortion and flicker.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace gridfreq {

class NoiseFloor {
public:
    struct Cycle {
        double peak;
        double noise; ///< as much of the peak as counts as noise
        double level;
        int64_t end;
    };

    int size() const { return size_; }
    /// Age 0 is the newest.
    const Cycle& cycle(int age) const { return cycles_[(next_ + capacity - 1 - age) % capacity]; }

    void add(const Cycle& cycle) {
        cycles_[next_] = cycle;
        next_ = (next_ + 1) % capacity;
        size_ = std::min(size_ + 1, capacity);
    }

    /// A low quantile, which a disturbance does not move. Distortion grows with the signal, so
    /// cycles from a dip are scaled up to the present level.
    double typical_peak(double level) const {
        std::array<double, capacity> peaks;
        for (int age = 0; age < size_; ++age) {
            const Cycle& past = cycle(age);
            peaks[age] = past.noise * std::max(1.0, level / past.level);
        }
        const auto quantile = peaks.begin() + (size_ - 1) / 3;
        std::nth_element(peaks.begin(), quantile, peaks.begin() + size_);
        return *quantile;
    }

    void reset() { size_ = 0; }

private:
    static constexpr int capacity = 24;
    std::array<Cycle, capacity> cycles_{};
    int next_ = 0, size_ = 0;
};

} // namespace gridfreq
