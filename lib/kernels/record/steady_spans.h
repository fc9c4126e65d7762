// Finding the spans of a record in which the waveform has no break.
#pragma once

#include "kernels/record/samples.h"

namespace gridfreq::record {

/// The phasor at each step of the period track; zero where a cycle does not fit.
struct Survey {
    /// Refines the track.
    Survey(const Samples& samples, const float* unfiltered, PeriodTrack& track);

    /// The highest amplitude that lasts a cycle.
    double level() const;

    std::vector<Complex> phasors;
    /// Whether the fundamental is a fair share of the waveform there.
    std::vector<bool> has_tone;
};

/// In order, and at least `least_amplitude` somewhere. Sets the track within them.
std::vector<Span> steady_spans(const Samples& samples, const Survey& survey, double least_amplitude,
                               PeriodTrack& track);

} // namespace gridfreq::record
