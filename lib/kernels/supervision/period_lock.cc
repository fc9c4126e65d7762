#include "kernels/supervision/period_lock.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

// Nominal cycles between searches: few at first, for a quick start, and then more, since noise may
// go on for hours.
constexpr double quick_pause = 0.5, slow_pause = 2, alias_pause = 4;
constexpr int quick_searches = 30;
constexpr int cycles_to_clear_a_break = 2;

} // namespace

PeriodLock::PeriodLock(double nominal_period)
    : nominal_period_(nominal_period), search_(nominal_period), period_(nominal_period) {}

[[gnu::noinline]] bool PeriodLock::search(const Waveform& waveform, int64_t position) {
    if (const auto period = search_.find(waveform, position)) {
        begin(*period, position);
    } else {
        const double pause = ++failed_searches_ < quick_searches ? quick_pause : slow_pause;
        next_search_ = position + static_cast<int64_t>(pause * nominal_period_);
    }
    return locked();
}

void PeriodLock::begin(double period, int64_t position) {
    state_ = State::learning;
    period_ = period;
    trusted_from_ = std::max<int64_t>(position - Comb::reach(period), 0);
    held_ = {};
}

void PeriodLock::drop(int64_t next_search) {
    state_ = State::searching;
    next_search_ = next_search;
}

bool PeriodLock::is_periodic(const Cycle& cycle) const {
    return cycle.aperiodicity < threshold::still_periodic &&
           cycle.level >= threshold::collapse * held_.level;
}

void PeriodLock::follow(const Cycle& cycle, bool is_broken) {
    ++held_.cycles;
    held_.aperiodic_cycles = 0;
    held_.level = cycle.level;
    if (!armed())
        held_.evidence -= std::log(std::max(cycle.aperiodicity, 1e-9));
    else if (is_broken)
        held_.check_at = held_.cycles + cycles_to_clear_a_break;

    held_.broken_cycles = is_broken ? held_.broken_cycles + 1 : 0;
    const bool holds = is_broken && held_.broken_cycles <= threshold::broken_cycles_to_hold_period;
    if (holds || std::abs(cycle.period_correction) <= threshold::least_retuning * period_)
        return;
    const double most = threshold::most_retuning * period_;
    period_ = std::clamp(period_ + std::clamp(cycle.period_correction, -most, most),
                         search_.shortest(), search_.longest());
}

void PeriodLock::miss(const Cycle& cycle) {
    if (held_.aperiodic_cycles++ == 0)
        held_.aperiodic_from = cycle.first;
    if (armed()) {
        if (held_.aperiodic_cycles <= threshold::aperiodic_cycles)
            return;
        lost_at_ = held_.aperiodic_from;
        failed_searches_ = 0;
    }
    drop(cycle.end);
}

bool PeriodLock::has_evidence() const { return held_.evidence >= threshold::evidence_to_arm; }

[[gnu::noinline]] bool PeriodLock::drop_if_alias(const Waveform& waveform, int64_t position) {
    const int count = static_cast<int>(2 * period_);
    const float* x = waveform.unfiltered.at(position - count);
    const auto [low, high] = std::minmax_element(x, x + count);
    if (held_.level < threshold::alias_level * (static_cast<double>(*high) - *low))
        drop(position + static_cast<int64_t>(alias_pause * nominal_period_));
    return !locked();
}

[[gnu::noinline]] bool PeriodLock::relock_if_on_multiple(const Waveform& waveform,
                                                         int64_t position) {
    const auto found = search_.find(waveform, position);
    if (!found || *found >= threshold::multiple_period * period_)
        return false;
    if (armed())
        lost_at_ = position;
    begin(*found, position);
    return true;
}

void PeriodLock::arm(int64_t trusted_from) {
    state_ = State::armed;
    trusted_from_ = std::max(trusted_from_, trusted_from);
}

} // namespace gridfreq
