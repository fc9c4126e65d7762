// The matched window and its frequency-deviation-invariant cascade (Asnin, Backmutsky and
// Sedlachek, section 4).
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/windows.h>
#include <gnuradio/gridfreq/kernels/harmonics/method.h>

namespace gridfreq {

class MatchedWindow : public HarmonicMethod {
public:
    double length(double frequency) const override { return 1 / frequency; }

    void analyse(const History& samples, double centre, Sweep sweep, Lines& lines) override {
        auto weighted = window(sweep.frequency);
        const int64_t first = nearest(centre) - static_cast<int64_t>(weighted.size() / 2);
        for (size_t n = 0; n < weighted.size(); ++n)
            weighted[n] *= samples.at(first)[n];
        goertzel_.harmonics(weighted, centre - first, two_pi * sweep.frequency, lines.phasors);
    }

private:
    virtual std::vector<double> window(double frequency) const {
        return matched_window(1 / frequency);
    }

    Goertzel goertzel_;
};

class Fdi : public MatchedWindow {
public:
    /// The deviation is a share of the frequency.
    explicit Fdi(double deviation) : deviation_(deviation) {}

    double length(double frequency) const override {
        return 2 / (frequency * (1 - square(deviation_)));
    }

private:
    std::vector<double> window(double frequency) const override {
        return convolve(matched_window(1 / (frequency * (1 + deviation_))),
                        matched_window(1 / (frequency * (1 - deviation_))));
    }

    double deviation_;
};

} // namespace gridfreq
