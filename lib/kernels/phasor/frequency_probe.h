// Class P's frequency at every sample of the waveform: the fine view that reports are judged by.
#pragma once

#include "kernels/dsp/tone.h"
#include "kernels/phasor/phasor_filter.h"

namespace gridfreq {

/// Both series are addressed by the centre of the filter's window.
class FrequencyProbe {
public:
    /// Extends the series up to, and with, `last`, on the waveform less a tone.
    void extend(const Waveform& waveform, const PhasorFilter& filter, const Tone& tone,
                int64_t last);
    void release_before(int64_t index);
    /// Starts again, at `first`.
    void reset(int64_t first);

    /// Cycles a sample.
    const History& frequency() const { return frequency_; }
    const History& amplitude() const { return amplitude_; }

private:
    void add_phasors(const Waveform& waveform, const PhasorFilter& filter, const Tone& tone,
                     int64_t last, int count);

    History frequency_, amplitude_;
    Excerpt excerpt_;
    /// The phasors of the last period serve again while the filter is the same and has no tone.
    const PhasorFilter* carried_filter_ = nullptr;
    Complex untwist_;
    std::vector<float> real_, imaginary_, scratch_;
};

} // namespace gridfreq
