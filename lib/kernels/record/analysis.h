// One run of valid samples, measured: its stretches, and what lies between them.
#pragma once

#include "kernels/record/smoother.h"
#include "kernels/record/steady_spans.h"

namespace gridfreq::record {

class Analysis {
public:
    /// `unfiltered` has an input sample for each of these.
    Analysis(const Samples& samples, const float* unfiltered, double nominal_period);

    double level() const { return survey_.level(); }
    /// `is_capture` says that these samples are the whole input.
    void measure(Smoother& smoother, double narrowing, double least_amplitude, bool is_capture);

    /// The phasor over a cycle as near to a position as fits, and whether that cycle holds a tone.
    Complex phasor_at(double position) const;
    bool has_tone_at(double position) const;
    double period_at(double position) const { return track_.at(position); }

    std::vector<Curve> curves;
    /// Whether the one curve is a fit to all of a capture that is too short for a stretch.
    bool is_one_fit = false;

private:
    void fit_capture();
    double inside(double position) const;

    Samples samples_;
    PeriodTrack track_;
    Survey survey_;
};

} // namespace gridfreq::record
