// Band-limited values between samples.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/history.h>
#include <gnuradio/gridfreq/kernels/dsp/taps.h>

namespace gridfreq {

class SincInterpolator {
public:
    /// Cuts off at Nyquist over `stretch`. The edge is 4 / lobes of the cut-off wide on each side,
    /// and the stop band lies 110 dB down.
    SincInterpolator(double stretch, int lobes);

    /// Samples read on each side of a position.
    int reach() const { return half_ + most_lanes; }
    int look_ahead() const { return half_; }

    float at(const History& history, double position) const;

private:
    int half_;
    std::vector<Taps> phases_;
};

} // namespace gridfreq
