// Tones close to the fundamental, which a fit of the phase would take for a swing.
#pragma once

#include "kernels/record/polynomials.h"

namespace gridfreq::record {

struct PhaseSeries;

/// What is added to a signal shakes its amplitude as much as its phase, a quarter of a beat apart.
/// Modulation shakes only one, or both in step.
class Beats {
public:
    explicit Beats(const PhaseSeries& series);

    /// Which of the spectra holds at a position in the samples; negative if it has no tone.
    int spectrum_at(double position) const;
    /// The peak that a filter of the phase lets through of a spectrum's tones.
    double peak_through(const Vector& filter, int spectrum) const;

private:
    Vector tones_in(const PhaseSeries& series, int first) const;

    int length_, step_;             ///< of the windows, in points
    double first_centre_, spacing_; ///< the same, in samples
    unsigned slow_bins_;            ///< those of a swing
    Vector window_, twice_cosines_;
    std::vector<Vector> spectra_; ///< squared radians, by bin; empty where there is no tone
};

} // namespace gridfreq::record
