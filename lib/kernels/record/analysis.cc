#include "kernels/record/analysis.h"

#include "kernels/record/bridges.h"
#include "kernels/record/jumps.h"
#include "kernels/record/thresholds.h"
#include "kernels/record/waveform_fit.h"

#include <algorithm>
#include <optional>

namespace gridfreq::record {

Analysis::Analysis(const Samples& samples, const float* unfiltered, double nominal_period)
    : samples_(samples), track_(samples, nominal_period), survey_(samples, unfiltered, track_) {}

void Analysis::measure(Smoother& smoother, double narrowing, double least_amplitude,
                       bool is_capture) {
    std::vector<PhaseSeries> parts;
    for (const Span& span : steady_spans(samples_, survey_, least_amplitude, track_)) {
        const double period = std::max(track_.at(span.from), track_.at(span.to));
        if (span.length() < 1.5 * period)
            continue;
        const double spare =
            std::clamp((span.length() / period - threshold::shortest_with_margin) / 4, 0.0,
                       threshold::break_margin);
        const double margin = std::floor(spare * period);
        const Span used{span.from + margin * (span.from > 0),
                        span.to - margin * (span.to < samples_.size - 1)};
        PhaseSeries series(samples_, used, track_, narrowing);
        series.span = span;
        split_at_jumps(std::move(series), narrowing, parts);
    }
    for (const PhaseSeries& part : parts)
        curves.push_back(smoother.measure(part));
    bridge_breaks(parts, curves, narrowing);
    if (is_capture && curves.empty())
        fit_capture();
}

void Analysis::fit_capture() {
    const Span all{0, samples_.size - 1.0};
    std::optional<WaveformFit> best;
    for (const double period : {2 * track_.step, track_.at(all.middle())}) {
        if (all.length() > 1.2 * threshold::shortest_stretch * period)
            continue;
        WaveformFit fit(samples_, all, period, true);
        if (fit.residual() < (best ? best->residual() : unlimited))
            best = std::move(fit);
    }
    if (!best || samples_.size < threshold::shortest_capture * best->period())
        return;
    const Complex phasor = best->phasor_at(all.middle());
    const double amplitude = std::abs(phasor), frequency = 1 / best->period();
    if (!(best->residual() < 2 * threshold::most_residual * amplitude))
        return;
    // A jump leaves a slow residual, a fifth of its size, and counts as frequency over the capture.
    const double of_noise = coverage * best->frequency_error();
    // Under two cycles the fit takes in more of it, and of a decaying offset.
    const double shortness = std::max(square(2 * best->period() / all.length()), 1.0);
    const double of_jump =
        1.5 * 5 * shortness * best->slow_residual() / amplitude / two_pi / all.length();
    Curve curve{all, {}};
    for (const double position : {all.from, all.to}) {
        const Polynomial phase{{std::arg(phasor) + two_pi * frequency * (position - all.middle()),
                                two_pi * frequency}};
        curve.knots.push_back({position,
                               phase,
                               {{0, 0, unknown}},
                               phase,
                               {{std::log(amplitude)}},
                               of_noise + of_jump + threshold::resolution * frequency,
                               of_jump > of_noise ? Reason::misfit : Reason::noise});
    }
    curves.push_back(std::move(curve));
    is_one_fit = true;
}

double Analysis::inside(double position) const {
    const double half = std::min(track_.at(position), samples_.size - 1.0) / 2;
    return std::clamp(position, half, samples_.size - 1 - half);
}

Complex Analysis::phasor_at(double position) const {
    const double period = track_.at(position), centre = inside(position);
    return cycle_phasor(samples_, centre, period).positive *
           std::polar(1.0, two_pi * (position - centre) / period);
}

bool Analysis::has_tone_at(double position) const {
    // Noise has a tone in one cycle now and then, but seldom in all that lie near.
    const int middle = track_.index_of(position), reach = 2 + 2 * track_.at(position) / track_.step;
    int near = 0, with_tone = 0;
    for (int k = std::max(middle - reach, 0);
         k <= middle + reach && k < static_cast<int>(survey_.phasors.size()); ++k) {
        near += survey_.phasors[k] != 0.0;
        with_tone += survey_.has_tone[k];
    }
    return with_tone > 0.8 * near;
}

} // namespace gridfreq::record
