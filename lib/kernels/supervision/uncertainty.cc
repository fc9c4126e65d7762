#include "kernels/supervision/uncertainty.h"

#include "kernels/supervision/thresholds.h"

#include <numeric>

namespace gridfreq {
namespace {

constexpr int span = Predictor::span;
/// The comb's usual peak over the deviation of white noise in the samples, by simulation.
constexpr double peak_over_noise = 1.8;

/// The ripple in the newest few points, by the shortest error filter.
double fresh_ripple(Responses& responses, const Predictor::Points& points, int first,
                    const MisfitTest::Mask& spoilt) {
    const Predictor::Points& taps = responses.error_filter(3).taps;
    double peak = 0;
    for (int n = span - 3; n >= std::max(first, span - 4) && !spoilt[n] && !spoilt[n + 1]; --n)
        peak = std::max(peak,
                        std::abs(std::inner_product(taps.end() - 3, taps.end(), &points[n], 0.0)));
    return peak;
}

/// The most that a radian costs, of a jump in the window's last `samples`.
[[gnu::noinline]] double edge_cost(const Responses& responses, int samples) {
    const int oldest = responses.reach() - samples;
    double cost = 0;
    for (int jump = 0; jump < responses.jumps_in_window(); ++jump)
        if (const Event& event = responses.events()[jump]; event.offset >= oldest)
            cost = std::max(cost, std::abs(event.cost));
    return cost;
}

} // namespace

void Uncertainty::follow(const PointSeries::Window& window, const Watch& watch) {
    if (!watch.lock().armed())
        return reset();
    const bool is_new = lock_began_ != watch.lock().trusted_from();
    if (is_new) {
        lock_began_ = watch.lock().trusted_from();
        const int64_t kept = std::min(window.middle - window.filter.reach(),
                                      watch.position() - watch.reach() + most_lanes);
        points_.reset(std::max(lock_began_, kept));
        model_.reset();
        ripple_.reset();
    }
    const int stride = is_new ? 0 : points_.responses().stride();
    if (points_.follow(window)) {
        test_.reset();
        if (points_.responses().stride() != stride)
            model_.refit();
    }
}

void Uncertainty::learn(const Spans& breaks) {
    if (!model_.learn(points_, breaks))
        return;
    test_.reset();
    const double scarcity = threshold::calm_by_chance / model_.steps();
    caution_ = {1 + scarcity * std::sqrt(scarcity),
                std::min(threshold::most_widening,
                         1 + threshold::widening / std::sqrt(model_.noise_steps())),
                1 + threshold::overfit / model_.steps()};
}

int Uncertainty::points_to_test(const Breaks& breaks) const {
    // The frequency carries on across a break, but the beat with an interharmonic does not. So once
    // there are enough points after one, those before it are left out.
    const int count = std::clamp(points_.count(), 1, span);
    int age = std::max(points_.responses().points_in_window(), threshold::fewest_steps);
    if (age >= count || model_.is_usual(points_, breaks.any, count - 1, 0) ||
        points_.touch(breaks.large, age - 1, 0) || points_.touch(model_.found(), age - 1, age - 1))
        return count;
    while (age < count && model_.is_usual(points_, breaks.any, age, age))
        ++age;
    return age;
}

Misfit Uncertainty::test(const Breaks& breaks, double scale) {
    const int count = points_to_test(breaks), first = span - count;
    const Predictor::Points points = points_.newest(count);
    MisfitTest::Mask spoilt;
    for (int age = points_.touch(breaks.large, count - 1, 1) ? count - 1 : 0; age > 0; --age)
        spoilt[span - 1 - age] = points_.touch(breaks.large, age, age);

    Responses& responses = points_.responses();
    Misfit misfit = test_.run(model_.predictor(), responses, points, first, spoilt, scale);
    model_.note(points_, breaks.any, misfit);
    // Just after a break there is little to test against, so the next one counts at its worst.
    if ((spoilt >> (span - threshold::aftermath_points)).any())
        misfit.cost = std::max(misfit.cost, breaks.undecided * responses.tuning() / two_pi);
    // So does what the watch has yet to decide, at the edge of a long window.
    if (breaks.undecided > 0 && responses.points_in_window() > 1)
        misfit.cost =
            std::max(misfit.cost, breaks.undecided * edge_cost(responses, breaks.undecided_for));
    // So does one that the watch saw in a short window: the test might take it for a real change.
    if (responses.points_in_window() == 1 && points_.touch(breaks.any, 0, 0))
        misfit.cost = std::max(misfit.cost, breaks.last_size * responses.tuning() / two_pi);
    // The meter is blind near a break, which is when DC decays and the fit of a tone goes astray.
    if (responses.points_in_window() == 1 && points_.touch(model_.found(), 1, 0))
        misfit.cost = std::max(misfit.cost, fresh_ripple(responses, points, first, spoilt));
    return misfit;
}

Budget Uncertainty::assess(const Watch& watch, const Estimate& estimate, double tuning) {
    const Breaks& breaks = watch.breaks();
    if (model_.steps() == 0)
        learn(breaks.any);
    const double steps = model_.steps(), amplitude = std::sqrt(std::norm(estimate.phasor));
    const double weakness = steps ? std::max(1.0, model_.amplitude() / amplitude) : 1;

    double density =
        2 * square(watch.floor().usual_peak() / (peak_over_noise * two_pi * amplitude * weakness));
    double widening = threshold::most_widening;
    Misfit misfit;
    if (steps) {
        // Few points may be calm by chance. The comb sees more samples, but takes flicker and
        // tones for noise too, so it is believed only as far as chance could go.
        const double modelled = model_.noise_density();
        density = std::clamp(density, modelled, modelled * square(caution_.chance));
        widening = caution_.widening;
        misfit = test(breaks, weakness * std::sqrt(density / modelled) * caution_.overfit);
    }
    ripple_.follow(points_, model_, breaks.any, weakness, estimate);

    const Responses& responses = points_.responses();
    Budget budget;
    budget.noise = threshold::coverage_factor * widening * weakness * misfit.excess *
                   std::sqrt(density * responses.report_noise());
    budget.ripple = weakness * std::max(threshold::ripple_headroom * ripple_.peak(density),
                                        threshold::beat_factor * model_.beat()) +
                    std::max(std::abs(estimate.amplitude_bend), ripple_.bend()) *
                        responses.amplitude_leak(estimate.frequency - tuning) +
                    threshold::ramp_bias * std::abs(estimate.rocof) / estimate.frequency;
    budget.misfit = std::sqrt(widening) * misfit.cost;
    budget.jump_cost = misfit.jump_cost;
    const double steady = std::sqrt(square(budget.noise) + square(budget.ripple) +
                                    square(threshold::resolution * estimate.frequency));
    // An event's fitted cost has taken in much of the report's noise, but not what is unknown of
    // it.
    const double unfitted = (widening - 1) * steady;
    budget.total = std::max(
        steady, budget.misfit + std::max(unfitted, threshold::coverage_factor * misfit.deviation));
    // Only now, or a break in the newest points would have been learnt before it was sought.
    learn(breaks.any);
    return budget;
}

} // namespace gridfreq
