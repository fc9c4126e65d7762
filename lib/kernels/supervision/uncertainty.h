// How far a report's frequency may be from the truth. docs/tracker.md explains the model.
#pragma once

#include "kernels/supervision/ripple_meter.h"
#include "kernels/supervision/watch.h"

namespace gridfreq {

/// In cycles a sample, each at the confidence of the whole.
struct Budget {
    double noise = 0;  ///< from the noise near the fundamental
    double ripple = 0; ///< from interharmonics, flicker, and modulation that the filter rounds off
    double misfit = 0; ///< from what may have happened inside the window
    double total = 0;
    double jump_cost = 0; ///< the error from jumps in phase that certainly happened

    Budget times(double factor) const {
        return {noise * factor, ripple * factor, misfit * factor, total * factor,
                jump_cost * factor};
    }
};

class Uncertainty {
public:
    /// Takes every report's window, flagged or not, once the watch has reached its end.
    void follow(const PointSeries::Window& window, const Watch& watch);
    /// For the window last followed, which lies in an armed lock and holds no large break.
    Budget assess(const Watch& watch, const Estimate& estimate, double tuning);

    /// The oldest sample whose breaks still matter.
    int64_t oldest() const { return lock_began_ == never ? INT64_MAX : points_.oldest(); }

    void reset() { lock_began_ = never; }

private:
    void learn(const Spans& breaks);
    int points_to_test(const Breaks& breaks) const;
    Misfit test(const Breaks& breaks, double scale);

    int64_t lock_began_ = never;
    PointSeries points_;
    SignalModel model_;
    /// Factors that allow for how few points the model has seen.
    struct {
        double chance, widening, overfit;
    } caution_{};
    MisfitTest test_;
    RippleMeter ripple_;
};

} // namespace gridfreq
