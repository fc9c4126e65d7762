// The phasor shows cheaply where nothing happens. Fits of the waveform then grow those spans up to
// the breaks, and look for short ones between them.
#include "kernels/record/steady_spans.h"

#include "kernels/record/thresholds.h"
#include "kernels/record/waveform_fit.h"

#include <algorithm>
#include <utility>

namespace gridfreq::record {
namespace {

constexpr double fitted_cycles = 3, cycles_per_growth = 0.5, shortest_core = 4;
constexpr int usual_reach = 58; // steps of the track

double quantile(std::vector<double>& values, double share) {
    const auto place = values.begin() + static_cast<size_t>(share * values.size());
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

bool holds_cycle(const Samples& samples, double centre, double period) {
    return centre - period / 2 >= 0 && centre + period / 2 <= samples.size - 1;
}

std::vector<Complex> phasors_along(const Samples& samples, const PeriodTrack& track) {
    std::vector<Complex> phasors(track.periods.size());
    for (size_t k = 0; k < phasors.size(); ++k)
        if (holds_cycle(samples, k * track.step, track.periods[k]))
            phasors[k] = cycle_phasor(samples, k * track.step, track.periods[k]).positive;
    return phasors;
}

/// The phasor's second difference over half cycles, in which the image cancels.
std::vector<double> roughness(const Samples& samples, const Survey& survey,
                              const PeriodTrack& track) {
    std::vector<double> rough(survey.phasors.size(), unlimited);
    for (size_t k = 0; k < rough.size(); ++k) {
        const double centre = k * track.step, period = track.periods[k];
        if (!holds_cycle(samples, centre, 2 * period) || !survey.has_tone[k])
            continue;
        const bool is_near_nominal = std::abs(period / 2 / track.step - 1) < 0.02;
        const auto beside = [&](int side) {
            return is_near_nominal
                       ? survey.phasors[k + side]
                       : cycle_phasor(samples, centre + side * period / 2, period).positive;
        };
        const Complex early = beside(-1), late = beside(1);
        rough[k] = std::abs(early * late / survey.phasors[k] - survey.phasors[k]);
    }
    return rough;
}

/// The roughness that noise and tones give round a step.
class UsualRoughness {
public:
    UsualRoughness(const Samples& samples, const Survey& survey, const PeriodTrack& track,
                   const std::vector<double>& rough)
        : samples_(samples), survey_(survey), track_(track), rough_(rough) {}

    double near(int middle) {
        std::vector<double> values;
        int smoothest = -1;
        for (int k = std::max(middle - usual_reach, 0);
             k < std::min<int>(middle + usual_reach, rough_.size()); ++k) {
            if (rough_[k] < threshold::most_rough * std::abs(survey_.phasors[k])) {
                values.push_back(rough_[k]);
                smoothest = smoothest < 0 || rough_[k] < rough_[smoothest] ? k : smoothest;
            }
        }
        if (values.empty())
            return 0;
        const double usual = quantile(values, 0.4);
        if (values.size() > usual_reach ||
            threshold::rough_over_usual * usual <
                threshold::least_rough * std::abs(survey_.phasors[smoothest]))
            return usual;
        // In a short record most of it may be the breaks', but they leave the waveform between them
        // clean.
        if (std::exchange(fitted_, smoothest) != smoothest) {
            const double centre = smoothest * track_.step, period = track_.periods[smoothest];
            residual_ = unlimited;
            for (const double shift : {-0.25, 0.0, 0.25})
                residual_ = std::min(residual_, WaveformFit(samples_,
                                                            {centre + (shift - 1) * period,
                                                             centre + (shift + 1) * period},
                                                            period)
                                                    .residual());
        }
        return std::min(usual, threshold::usual_over_residual * residual_);
    }

private:
    const Samples& samples_;
    const Survey& survey_;
    const PeriodTrack& track_;
    const std::vector<double>& rough_;
    int fitted_ = -1;
    double residual_ = 0;
};

std::vector<Span> cores(const Samples& samples, const Survey& survey, double least_amplitude,
                        const PeriodTrack& track) {
    const std::vector<double> rough = roughness(samples, survey, track);
    const int count = rough.size();
    std::vector<Span> found;
    UsualRoughness usual_roughness(samples, survey, track, rough);
    double usual = 0;
    for (int k = 0, first = 0; k <= count; ++k) {
        if (k % 16 == 0)
            usual = usual_roughness.near(k + 8);
        const double amplitude = k < count ? std::abs(survey.phasors[k]) : 0;
        const double limit =
            std::clamp(threshold::rough_over_usual * usual, threshold::least_rough * amplitude,
                       threshold::most_rough * amplitude);
        if (k < count && amplitude >= least_amplitude && rough[k] < limit)
            continue;
        // A break just inside the two cycles that the last smooth step covers hardly shows.
        const Span span{first * track.step, (k - 1) * track.step};
        if (span.length() >= shortest_core * track.at(span.middle()))
            found.push_back(span);
        first = k + 1;
    }
    return found;
}

class Grower {
public:
    Grower(const Samples& samples, double least_amplitude, PeriodTrack& track)
        : samples_(samples), least_amplitude_(least_amplitude), track_(track) {}

    /// Moves one end of a span towards `limit` until the waveform breaks. Returns whether it got
    /// there.
    bool grow(Span& span, int direction, double limit) {
        double& end = direction > 0 ? span.to : span.from;
        end = nearest(end);
        for (double period = track_.at(end); direction * (limit - end) >= 1;) {
            const double back = end - direction * std::min(fitted_cycles * period, span.length());
            const WaveformFit fit(samples_, {std::min(back, end), std::max(back, end)}, period);
            const double amplitude =
                std::isfinite(fit.residual()) ? std::abs(fit.phasor_at(end)) : 0;
            if (!(amplitude >= least_amplitude_ &&
                  fit.residual() < 2 * threshold::most_residual * amplitude))
                return false;
            period = fit.period();
            const double largest = std::max(threshold::break_residuals * fit.residual(),
                                            threshold::least_break * amplitude);
            const double from = end;
            const auto within_limit = [&](double cycles) {
                return direction * std::floor(std::min(cycles * period, direction * (limit - end)));
            };
            const double goal = end + within_limit(cycles_per_growth);
            while (end != goal && fit.error_at(samples_, end + direction) <= largest)
                end += direction;
            // A fit's own error grows beyond its span, so only one that takes the place in can
            // tell.
            const double beyond = end + within_limit(cycles_per_growth);
            const bool is_broken =
                end != goal &&
                !(WaveformFit(samples_, {std::min(back, beyond), std::max(back, beyond)}, period)
                      .residual() < threshold::break_rise * fit.residual());
            if (!is_broken && end != goal)
                end += std::max(std::floor(direction * (beyond - end) / 2), 1.0) * direction;
            track_.set({std::min(from - direction * period, end),
                        std::max(from - direction * period, end)},
                       period);
            if (is_broken) {
                // A break at a zero crossing begins gently.
                const double small = std::max(2 * fit.residual(), largest / 10);
                for (int n = 0; n < period / 8 && fit.error_at(samples_, end) > small; ++n)
                    end -= direction;
                return false;
            }
        }
        return true;
    }

    /// The short spans in a zone, grown from the fits that leave the least.
    std::vector<Span> between(Span zone, const Survey& survey, double outer_period) {
        struct Seed {
            double residual, period;
            Span span;
        };
        std::vector<Seed> seeds;
        for (double from = std::ceil(zone.from); from < zone.to;
             from += std::ceil(track_.at(from) / 8)) {
            const double own = track_.at(from + track_.at(from));
            for (double period : {outer_period, own}) {
                const Span span{from, from + std::ceil(threshold::shortest_stretch * period - 0.5)};
                const size_t middle = track_.index_of(span.middle());
                if (!(span.to <= zone.to) || !survey.has_tone[middle] ||
                    std::abs(survey.phasors[middle]) < least_amplitude_)
                    continue;
                const WaveformFit fit(samples_, span, period);
                const double amplitude =
                    std::isfinite(fit.residual()) ? std::abs(fit.phasor_at(span.middle())) : 0;
                if (amplitude >= least_amplitude_ &&
                    fit.residual() < threshold::most_residual * amplitude)
                    seeds.push_back({fit.residual() / amplitude, fit.period(), span});
                if (std::abs(own / outer_period - 1) < 0.04)
                    break;
            }
        }
        std::stable_sort(seeds.begin(), seeds.end(),
                         [](const Seed& a, const Seed& b) { return a.residual < b.residual; });

        std::vector<Span> found;
        for (const Seed& seed : seeds) {
            const auto next = std::find_if(found.begin(), found.end(), [&](const Span& other) {
                return other.to >= seed.span.from;
            });
            if (next != found.end() && next->from <= seed.span.to)
                continue;
            Span span = seed.span;
            track_.set(span, seed.period);
            grow(span, 1, next == found.end() ? zone.to : next->from - 1);
            grow(span, -1, next == found.begin() ? zone.from : std::prev(next)->to + 1);
            if (span.length() + 0.5 >= threshold::shortest_stretch * seed.period)
                found.insert(next, span);
        }
        return found;
    }

private:
    const Samples& samples_;
    double least_amplitude_;
    PeriodTrack& track_;
};

} // namespace

Survey::Survey(const Samples& samples, const float* unfiltered, PeriodTrack& track) {
    // The median turn of the phasor over a few cycles, which a break does not move.
    phasors = phasors_along(samples, track);
    const int count = phasors.size();
    std::vector<double> frequencies(count, unknown), near;
    for (int k = 1; k + 1 < count; ++k) {
        const double expected = 2 * track.step / track.periods[k];
        if (const Complex turn = phasors[k + 1] * std::conj(phasors[k - 1]); turn != 0.0)
            frequencies[k] = turns_near(expected, turn) / (2 * track.step);
    }
    const double nominal_period = 2 * track.step;
    for (int k = 0; k < count; ++k) {
        near.clear();
        for (int n = std::max(k - 4, 0); n < std::min(k + 5, count); ++n)
            if (!std::isnan(frequencies[n]))
                near.push_back(frequencies[n]);
        if (near.size() >= 3)
            track.periods[k] = std::max(
                nominal_period / std::clamp(quantile(near, 0.5) * nominal_period, 0.17, 2.1), 2.9);
    }

    phasors = phasors_along(samples, track);
    has_tone.resize(count);
    for (int k = 0; k < count; ++k) {
        const Span cycle{k * track.step - track.periods[k] / 2,
                         k * track.step + track.periods[k] / 2};
        double power = 0;
        for (int channel = 0; channel < samples.channels; ++channel)
            power += ac_power(samples.x[channel], samples.size, cycle) / samples.channels;
        const double own = std::norm(phasors[k]) / 2;
        has_tone[k] =
            own > threshold::least_share * power &&
            own > threshold::least_unfiltered_share * ac_power(unfiltered, samples.size, cycle);
    }
}

double Survey::level() const {
    double level = 0;
    for (size_t k = 2; k < phasors.size(); ++k)
        if (has_tone[k] && has_tone[k - 1] && has_tone[k - 2])
            level = std::max(level, std::min({std::norm(phasors[k]), std::norm(phasors[k - 1]),
                                              std::norm(phasors[k - 2])}));
    return std::sqrt(level);
}

std::vector<Span> steady_spans(const Samples& samples, const Survey& survey, double least_amplitude,
                               PeriodTrack& track) {
    Grower grower(samples, least_amplitude, track);
    std::vector<Span> spans;
    const auto fill_until = [&](double to, double period) {
        for (const Span& span :
             grower.between({spans.empty() ? 0 : spans.back().to + 1, to}, survey, period))
            spans.push_back(span);
    };
    for (Span core : cores(samples, survey, least_amplitude, track)) {
        const double period = track.at(core.from);
        // What reaches a cycle into the next core had no break before it.
        Span before = spans.empty() ? Span{} : spans.back();
        if (!spans.empty() && grower.grow(before, 1, core.from + period)) {
            spans.back().to = core.to;
            continue;
        }
        if (!spans.empty())
            spans.back().to = std::min(before.to, core.from - 1);
        grower.grow(core, -1, spans.empty() ? 0 : spans.back().to + 1);
        fill_until(core.from - 1, spans.empty() ? period : track.at(spans.back().to));
        spans.push_back(core);
    }
    if (!spans.empty())
        grower.grow(spans.back(), 1, samples.size - 1);
    fill_until(samples.size - 1, spans.empty() ? 2 * track.step : track.at(spans.back().to));
    return spans;
}

} // namespace gridfreq::record
