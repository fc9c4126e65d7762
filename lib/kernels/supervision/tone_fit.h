// Estimates the strongest interharmonic so that it can be subtracted.
#pragma once

#include "kernels/supervision/comb.h"

namespace gridfreq {

/// Three cycles are too short to filter out a tone half the fundamental away; Derviskadic, Romano
/// and Paolone estimate and subtract it instead. Here the fit runs on the comb's residual, from
/// which the fundamental, its harmonics and DC are already gone.
class ToneFit {
public:
    struct Result {
        Tone tone;           ///< empty unless one tone explains the residual
        double residual = 0; ///< amplitude of the comb's residual, fundamental removed
    };

    /// The length of the residual that is fitted.
    static constexpr double periods = 3.5;
    /// How many samples before `end` a fit reads.
    static int reach(double period) { return length(period) + Comb::reach(period); }

    /// `guess` is a frequency in radians a sample to start from, or zero to search.
    Result fit(const Waveform& waveform, int64_t end, double period, double guess);

private:
    struct Trial {
        std::array<Complex, max_channels> amplitude{};
        double left = 0; ///< energy not explained
        double omega_step = 0;
    };

    static int length(double period) { return static_cast<int>(periods * period); }
    Trial try_tone(double omega) const;
    double strongest_omega() const;
    double remove_fundamental();

    Comb comb_;
    int channels_ = 1;
    double fundamental_ = 0;
    std::array<std::vector<double>, max_channels> residual_;
};

} // namespace gridfreq
