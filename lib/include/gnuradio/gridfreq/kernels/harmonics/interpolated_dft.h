// A Hann-windowed DFT, interpolated between bins (Asnin, Backmutsky and Sedlachek, section 3.2).
#pragma once

#include <gnuradio/gridfreq/kernels/harmonics/method.h>

#include <algorithm>

namespace gridfreq {

/// The window has a fixed length, and the frequency comes from the spectrum itself.
class InterpolatedDft : public HarmonicMethod {
public:
    InterpolatedDft(double nominal_period, int cycles)
        : cycles_(require_range("cycles", cycles, 4, 100)),
          window_(nearest(cycles * nominal_period)), weighted_(window_.size()) {
        const double size = window_.size();
        for (size_t n = 0; n < window_.size(); ++n)
            window_[n] = (1 - std::cos(two_pi * (n + 0.5) / size)) / size;
    }

    double length(double) const override { return window_.size(); }

    void analyse(const History& samples, double centre, Sweep, Lines& lines) override {
        const double size = window_.size(), middle = (size - 1) / 2;
        const int64_t first = nearest(centre - middle);
        for (size_t n = 0; n < window_.size(); ++n)
            weighted_[n] = window_[n] * samples.at(first)[n];

        const double fundamental = fundamental_bin(middle);
        lines.frequency = fundamental / size;
        goertzel_.omegas.resize(lines.phasors.size());
        for (size_t k = 0; k < lines.phasors.size(); ++k)
            goertzel_.omegas[k] = two_pi * std::round(k * fundamental) / size;
        lines.phasors = goertzel_.transform(weighted_, middle);
        for (size_t k = 1; k < lines.phasors.size(); ++k) {
            const double offset = k * fundamental - std::round(k * fundamental);
            const double gain =
                offset == 0 ? 1 : std::sin(pi * offset) / (pi * offset * (1 - square(offset)));
            lines.phasors[k] *=
                std::polar(sqrt2 / gain, two_pi * k * lines.frequency * (centre - first - middle));
        }
    }

private:
    double fundamental_bin(double middle) {
        goertzel_.omegas.resize(2 * cycles_ + 2);
        for (size_t bin = 0; bin < goertzel_.omegas.size(); ++bin)
            goertzel_.omegas[bin] = two_pi * bin / window_.size();
        const auto& bins = goertzel_.transform(weighted_, middle);
        const auto is_weaker = [](Complex a, Complex b) { return std::norm(a) < std::norm(b); };
        // DC reaches bin 1.
        const auto peak = std::max_element(bins.begin() + 2, bins.end() - 1, is_weaker);
        const double below = std::abs(peak[-1]), at = std::abs(*peak), above = std::abs(peak[1]);
        return peak - bins.begin() + 2 * (above - below) / (below + 2 * at + above);
    }

    int cycles_;
    std::vector<double> window_, weighted_;
    Goertzel goertzel_;
};

} // namespace gridfreq
