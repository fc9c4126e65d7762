// The error that is there all the time, beyond what noise accounts for.
#pragma once

#include "kernels/supervision/signal_model.h"

namespace gridfreq {

/// Interharmonics get through the filter, flicker leaks into the phase, and the filter rounds off
/// modulation. Results are peaks, in cycles a sample.
class RippleMeter {
public:
    /// Takes the points that are new, each over `scale`, and the report's own estimate.
    void follow(PointSeries& points, const SignalModel& model, const Spans& breaks, double scale,
                const Estimate& estimate);

    /// What the error filter has lately shown.
    double peak(double noise_density) const;
    /// The recent peak of the amplitude's bend.
    double bend() const { return bend_; }

    void reset() { *this = {}; }

private:
    static constexpr int memory = 48; ///< points: half a period of a 1 Hz swing

    void add(double error, const Responses::ErrorFilter& filter);

    std::array<double, memory> powers_{};
    int next_ = 0, count_ = 0, first_length_ = 0, length_ = 3;
    double noise_gain_ = 0, bend_ = 0;
    int64_t last_centre_ = never, model_began_ = never;
};

} // namespace gridfreq
