#include "kernels/supervision/verdict.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

Reason without_lock(const Evidence& e, double amplitude) {
    // The window still holds the signal that was lost, or that signal is back after a long break.
    if (e.first < e.lost_at + threshold::periods_to_regain_lock * e.period &&
        e.last_amplitude > 0 && amplitude > threshold::remaining_signal_unlocked * e.last_amplitude)
        return Reason::lock_lost;
    const bool is_starting =
        e.is_armed
            ? e.middle >= e.trusted_from - threshold::settling_lead * e.period
            : e.examined_to < threshold::cycles_to_find_signal * e.nominal_period && amplitude > 0;
    return is_starting ? Reason::starting : Reason::not_periodic;
}

} // namespace

Reason judge_window(const Evidence& e) {
    const Estimate& estimate = e.estimate;
    const double amplitude = std::sqrt(std::norm(estimate.phasor));
    if (e.has_missing_samples)
        return Reason::missing_samples;
    if (!e.is_armed || e.first < e.trusted_from)
        return without_lock(e, amplitude);
    if (e.has_break)
        return amplitude < threshold::remaining_signal * e.last_amplitude ? Reason::signal_lost
                                                                          : Reason::waveform_break;
    if (amplitude < threshold::least_fundamental * e.level)
        return Reason::weak_fundamental;
    const double times_nominal = estimate.frequency * e.nominal_period;
    if (times_nominal < threshold::lowest_frequency || times_nominal > threshold::highest_frequency)
        return Reason::frequency_range;
    if (std::abs(estimate.frequency / e.tuning - 1) > threshold::most_mistuning)
        return Reason::not_tuned;
    // Near the voltage null of a pole slip the phasor whips round faster than any window follows.
    const double bend = square(estimate.amplitude_bend) + square(two_pi * estimate.rocof);
    if (bend * square(square(e.nominal_period)) > square(threshold::sharpest_bend))
        return Reason::too_fast;
    return Reason::none;
}

Reason judge_measurement(const Doubts& doubts, const Allowance& allowance) {
    const Budget& budget = doubts.tracker;
    if (budget.jump_cost >
        std::max(allowance.jump_cost, threshold::jump_cost_over_noise * budget.noise))
        return Reason::phase_jump;
    if (doubts.total() <= allowance.tolerance)
        return Reason::none;
    const double largest =
        std::max({budget.noise, budget.ripple, budget.misfit, doubts.sample_rate});
    return largest == doubts.sample_rate ? Reason::sample_rate
           : largest == budget.misfit    ? Reason::misfit
           : largest == budget.ripple    ? Reason::ripple
                                         : Reason::noise;
}

} // namespace gridfreq
