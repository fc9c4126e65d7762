#include "kernels/dsp/tone.h"

namespace gridfreq {

const float* Excerpt::read(const Waveform& waveform, int channel, int64_t first, int64_t last,
                           const Tone& tone) {
    const float* samples = waveform.channel[channel].at(first);
    if (!tone)
        return samples;
    auto& copy = copy_[channel];
    copy.resize(last - first + 1);
    const Complex step = std::polar(1.0, tone.omega);
    Complex value =
        tone.amplitude[channel] * std::polar(1.0, tone.omega * (first - tone.reference));
    for (size_t n = 0; n < copy.size(); ++n, value *= step)
        copy[n] = samples[n] - value.real();
    return copy.data();
}

} // namespace gridfreq
