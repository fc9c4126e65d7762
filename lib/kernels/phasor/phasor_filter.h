// The linear heart of the tracker: three phasors half a period apart.
#pragma once

#include "kernels/dsp/front_end.h"
#include "kernels/dsp/numeric.h"

namespace gridfreq {

/// Per sample of the waveform, at the centre of the window.
struct Estimate {
    Complex phasor;         ///< peak amplitude and instantaneous phase, not yet corrected
    double amplitude_slope; ///< relative
    double amplitude_bend;  ///< relative second derivative
    double frequency;       ///< cycles a sample
    double rocof;           ///< cycles a sample squared
    Complex late;           ///< the last of the three phasors
};

/// A low-pass prototype shifted to one frequency, with zeros on DC, the image and the harmonics.
class PhasorFilter {
public:
    PhasorFilter(const std::vector<double>& prototype, double frequency, double front_end_gain);

    double frequency() const { return frequency_; }
    /// Samples read on each side of the centre.
    int reach() const { return half_length_ + spacing_; }

    int spacing() const { return spacing_; }
    /// Samples before those that are read too, with zero weight.
    int padding() const { return cosine_.padding(); }

    /// x[k] points at the first of the 2 reach() + 1 samples of channel k.
    /// `early` is the first of the three phasors, if it is known.
    Estimate estimate(const std::array<const float*, max_channels>& x, int channels,
                      const Complex* early) const;

    /// The phasor without the bias that a frequency offset and a ramp give any window.
    Complex corrected(Complex phasor, double frequency, double rocof) const;

private:
    double frequency_;
    int half_length_, spacing_;
    double variance_ = 0;
    Complex untwist_;
    Taps cosine_, sine_;
};

} // namespace gridfreq
