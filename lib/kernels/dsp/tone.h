// Reading the waveform with an interfering tone taken out.
#pragma once

#include "kernels/dsp/front_end.h"
#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

namespace gridfreq {

/// A steady sinusoid on each channel: the real part of amplitude * exp(j omega (n - reference)).
struct Tone {
    double omega = 0; ///< radians a sample; zero for no tone
    int64_t reference = 0;
    std::array<Complex, max_channels> amplitude{};

    explicit operator bool() const { return omega > 0; }
};

/// Reads stretches of a waveform, less a tone.
class Excerpt {
public:
    /// Samples first..last of a channel, valid until the next call for that channel.
    const float* read(const Waveform& waveform, int channel, int64_t first, int64_t last,
                      const Tone& tone);

private:
    std::array<std::vector<float>, max_channels> copy_;
};

} // namespace gridfreq
