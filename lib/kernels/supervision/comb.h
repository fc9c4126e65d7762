// Compares the waveform with itself one period earlier, which needs no model of its harmonics.
#pragma once

#include "kernels/dsp/splines.h"
#include "kernels/dsp/tone.h"

namespace gridfreq {

/// How well a stretch repeats after a trial period.
struct Repetition {
    double mismatch = 0; ///< energy of x(t) - x(t - period)
    double energy = 0;   ///< energy of the two together, without DC once finished
    double sum[max_channels] = {};
    double lag_product = 0, slope_energy = 0;
    int count = 0;

    /// So many elements before both are read too, and must be finite.
    static constexpr int lead = 8;
    /// Element -1 counts if it `has_previous`.
    void add(int channel, const float* now, const float* before, int length, bool has_previous);
    double ac_energy() const;
    /// 0 for a periodic signal, about 1 for noise.
    double aperiodicity() const;
    /// What to add to the trial period.
    double period_correction() const;
    /// The amplitude of a sinusoid of the same power.
    double level(int channels) const;
};

/// The residual (1 - z^-T)(1 + z^-T/2) x is zero for any waveform of period T and, to first order,
/// for an error in T. A jump of phi radians, or of that share of the amplitude, makes it about phi
/// times the amplitude.
class Comb {
public:
    /// How far before its first sample a residual reaches.
    static int reach(double period) { return delayed_reach(1.5 * period); }
    /// The residual's complex gain for a tone of omega radians a sample.
    static Complex response(double omega, double period);

    /// Samples before reach() that process() may read too, to no effect.
    static constexpr int padding = 7;

    /// Runs over x[0..count) and leaves the results in the members below.
    void process(const float* x, double period, int count);

    const float *now = nullptr, *before = nullptr, *residual = nullptr;
    bool has_previous = false; ///< whether element -1 of those is a result too
    float peak = 0;            ///< of the residual's size

private:
    double period_ = 0;
    Splines splines_{std::array<double, 4>{}};
    std::vector<float> store_;
};

} // namespace gridfreq
