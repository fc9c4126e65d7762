// Tells a change of frequency, which is to be followed, from a jump, which is not.
#pragma once

#include "kernels/supervision/comb.h"

namespace gridfreq {

/// Over one period a continuous waveform changes by its slope times the phase gained, plus itself
/// times the amplitude gained. A step in frequency or ROCOF bends those two gains; a jump, a dip or
/// lost samples break them, and no bend fits.
class ContinuityTest {
public:
    /// How many samples before `end` the test reads.
    static int reach(double period) { return length(period) + delayed_reach(period + 1); }

    /// The freer fit may be refused for a corner that the plainer one does not need.
    enum class Bend { frequency_step, any };

    /// The largest deviation, in the input's units, that the best bend leaves before `end`.
    double misfit(const Waveform& waveform, int64_t end, double period, const Tone& tone,
                  Bend bend);

private:
    struct Point {
        double time; ///< in periods before the end
        double change, slope, value;
    };

    static int length(double period) { return static_cast<int>(2.5 * period); }
    void collect(const float* x, double period);

    Excerpt excerpt_;
    std::vector<Point> points_;
    std::array<std::vector<float>, 4> delayed_;
};

} // namespace gridfreq
