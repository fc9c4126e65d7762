// A run of valid samples, and its phasor over one cycle.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

#include <array>
#include <vector>

namespace gridfreq::record {

/// One channel, or Clarke's two. Positions count from its first sample.
struct Samples {
    int channels;
    std::array<const float*, 2> x;
    int size;
};

/// First and last position.
struct Span {
    double from, to;
    double length() const { return to - from; }
    double middle() const { return (from + to) / 2; }
};

/// Peak phasors. One channel has the same for both sequences.
struct Sequences {
    Complex positive, negative;
};

inline Sequences sequences_of(const std::array<Complex, 2>& z, int channels) {
    const Complex turned = Complex(0, 1) * z[1];
    return channels == 1 ? Sequences{z[0], z[0]}
                         : Sequences{(z[0] + turned) / 2.0, (z[0] - turned) / 2.0};
}

/// The nearest of the periods that cycle_phasor() tunes to, which lie 0.05 % apart at most.
double tuned_period(double period);
/// The fundamental's phasors at `centre`, over one period round it, free of DC and harmonics.
Sequences cycle_phasor(const Samples& samples, double centre, double period);

/// The turns of an angle that lie nearest to `expected`.
inline double turns_near(double expected, Complex turn) {
    const double turns = std::arg(turn) / two_pi;
    return turns + nearest(expected - turns);
}

/// The variance of one channel over a span.
double ac_power(const float* x, int size, Span span);

/// The signal's period, known roughly at even steps.
class PeriodTrack {
public:
    /// From the spectrum, to a few per cent.
    PeriodTrack(const Samples& samples, double nominal_period);

    double at(double position) const { return periods[index_of(position)]; }
    void set(Span span, double period);
    size_t index_of(double position) const;

    double step;
    std::vector<double> periods;
};

} // namespace gridfreq::record
