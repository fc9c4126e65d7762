// The linear heart of the tracker: three phasors half a period apart.
#pragma once

#include "kernels/dsp/front_end.h"
#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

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

/// The front end's gain is not the same for the two sidebands of a changing amplitude, which turns
/// some of it into frequency.
struct Tilt {
    double slope;

    /// What to add to the frequency, from the three phasors' norms.
    template <typename Real>
    Real correction(Real early, Real middle, Real late) const {
        const Real outer = early * late, inner = middle * middle;
        return Real(slope) * (outer - inner) / (outer + inner + std::numeric_limits<Real>::min());
    }
};

/// A low-pass prototype shifted to one frequency, with zeros on DC, the image and the harmonics.
class PhasorFilter {
public:
    PhasorFilter(const std::vector<double>& prototype, double frequency,
                 const Decimator& front_end);

    double frequency() const { return frequency_; }
    /// Samples read on each side of the centre.
    int reach() const { return half_length_ + spacing_; }

    int spacing() const { return spacing_; }
    /// Samples before those that are read too, with zero weight.
    int padding() const { return cosine_.size() - (2 * half_length_ + 1); }

    /// x[k] points at the first of the 2 reach() + 1 samples of channel k.
    /// `early` is the first of the three phasors, if it is known.
    Estimate estimate(const std::array<const float*, max_channels>& x, int channels,
                      const Complex* early) const;

    Tilt tilt() const { return tilt_; }
    /// Takes out the turn that a signal at the tuning makes in spacing() samples.
    Complex untwist() const { return untwist_; }

    /// The phasor without the bias that a frequency offset and a ramp give any window.
    Complex corrected(Complex phasor, double frequency, double rocof) const;

    /// The weights with which the estimate averages the signal's frequency, from -reach() on.
    std::vector<double> frequency_weights() const;
    /// Half of the complex taps, from the centre outwards; the other half are their conjugates.
    const std::vector<std::complex<float>>& half_taps() const { return half_taps_; }

private:
    double frequency_;
    int half_length_, spacing_;
    double variance_ = 0;
    Tilt tilt_;
    Complex untwist_;
    volk::vector<float> cosine_, sine_; ///< after the padding
    std::vector<double> prototype_;
    std::vector<std::complex<float>> half_taps_;
};

} // namespace gridfreq
