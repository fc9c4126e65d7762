#include "kernels/supervision/break_detector.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {

using Bend = ContinuityTest::Bend;

void BreakDetector::release_before(int64_t index) {
    breaks_.any.release_before(index);
    breaks_.large.release_before(index);
}

[[gnu::noinline]] void BreakDetector::add(int64_t first, int64_t last, bool is_large) {
    breaks_.any.add(first, last);
    if (is_large)
        breaks_.large.add(first, last);
}

void BreakDetector::miss(const Cycle& cycle, double period) {
    const auto lag = static_cast<int64_t>(period);
    if (cycle.aperiodicity > threshold::broken_repetition)
        add(cycle.first - lag, cycle.end - lag, true);
}

[[gnu::noinline]] bool BreakDetector::is_bend(const Signal& signal, double age) {
    if (age <= threshold::age_to_decide || signal.end < ContinuityTest::reach(signal.period))
        return false;
    const double allowed = std::max(threshold::misfit_over_floor * signal.usual_peak,
                                    threshold::misfit_of_peak * event_.peak);
    const auto fits = [&](Bend bend) {
        return continuity_.misfit(signal.waveform, signal.end, signal.period, signal.tone, bend) <=
               allowed;
    };
    return fits(Bend::any) || fits(Bend::frequency_step);
}

bool BreakDetector::examine(const Signal& signal, const std::optional<Residual::Excess>& excess) {
    if (!excess && !event_.is_undecided)
        return false;
    const auto [first, last, peak] = excess.value_or(Residual::Excess{event_.last, event_.last, 0});
    const double period = signal.period, level = signal.level;
    if (first > event_.last + threshold::echo * period) {
        event_.first = first;
        event_.peak = 0;
    }
    event_.last = last;
    // The peak of what the continuity test still sees, roughly: older ones fade.
    event_.peak = std::max(peak, event_.is_undecided ? event_.peak : event_.peak / 2);
    const double size = event_.is_undecided ? event_.peak : peak;

    const double age = (signal.end - event_.first) / period;
    const bool is_explained = is_bend(signal, age);
    event_.is_undecided = is_explained ? event_.peak > threshold::certain_break * level &&
                                             age <= threshold::age_to_trust_large_bend
                                       : age <= threshold::age_to_decide &&
                                             event_.peak < threshold::gross_break * level;
    breaks_.undecided = event_.is_undecided ? event_.peak / level : 0;
    breaks_.undecided_for = signal.end - event_.first + spline_delay;
    // A break may begin at a zero crossing, and show only some samples later.
    if (!is_explained && !event_.is_undecided) {
        breaks_.last_size = size / level;
        add(event_.first - spline_delay - nearest(period / 4),
            std::max(event_.first, last - spline_delay - nearest(threshold::echo * period)),
            size >
                threshold::certain_break * level + threshold::break_over_floor * signal.usual_peak);
    }
    return !is_explained;
}

} // namespace gridfreq
