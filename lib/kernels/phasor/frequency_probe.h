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
    /// The real and then the imaginary parts of `count` phasors, the last of them at `last`.
    std::pair<const float*, const float*> phasors(const Waveform& waveform,
                                                  const PhasorFilter& filter, const Tone& tone,
                                                  int64_t last, int count);

    History frequency_, amplitude_;
    Excerpt excerpt_;
    /// Long runs are cheaper, so the series go beyond what was asked for while the samples are
    /// there. That part stands only if the same filter asks for it, with no tone.
    int64_t asked_end_ = 0;
    const PhasorFilter* ahead_filter_ = nullptr;
    std::vector<float> phasors_, results_;
};

} // namespace gridfreq
