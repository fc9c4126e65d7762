// The comb's residual on every channel, stretch by stretch and summed over each cycle.
#pragma once

#include "kernels/supervision/comb.h"

#include <optional>

namespace gridfreq {

/// What about one period of the waveform was like. Sizes are in the input's units.
struct Cycle {
    int64_t first, end;
    double aperiodicity, level, period_correction;
    double peak;     ///< of the residual
    double quietest; ///< the residual's peak over its quietest few samples
};

class Residual {
public:
    /// The first and last sample of a stretch whose residual is over a threshold.
    struct Excess {
        int64_t first, last;
        double peak;
    };

    /// Runs the comb from `first` up to `end`. The quietest moment is sought only where the peak
    /// is over `loud`.
    void examine(const Waveform& waveform, int64_t first, int64_t end, double period,
                 const Tone& tone, double loud);
    /// Within the stretch last examined.
    /// A decaying DC offset, as after a fault, does not count.
    std::optional<Excess> excess_over(double limit) const;
    /// Once about a period has been examined: its sums, which then start again.
    std::optional<Cycle> take_cycle(double period);

    void reset() { sums_ = {}; }

private:
    double size_at(int n) const {
        return std::max(std::abs(combs_[0].residual[n]),
                        std::abs(combs_[channels_ - 1].residual[n]));
    }
    double quietest() const;

    std::array<Comb, max_channels> combs_;
    Excerpt excerpt_;
    int channels_ = 1, count_ = 0;
    int64_t first_ = 0;
    double peak_ = 0, period_ = 0;
    struct {
        Repetition repetition;
        double peak = 0, quietest = unlimited;
    } sums_;
};

} // namespace gridfreq
