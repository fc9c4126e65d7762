#include "kernels/supervision/watch.h"

#include "kernels/supervision/thresholds.h"

#include <utility>

namespace gridfreq {
namespace {

constexpr double longest_stretch = 1.3; // periods, so that one report's samples are one stretch

} // namespace

void Watch::advance(const Waveform& waveform, int64_t end) {
    while (position_ < end) {
        if (lock_.locked()) {
            const auto most = static_cast<int64_t>(longest_stretch * lock_.period());
            examine(waveform, std::min(end, position_ + most));
        } else {
            position_ = std::min(end, std::max(lock_.next_search(), position_));
            if (position_ >= lock_.next_search() && lock_.search(waveform, position_))
                forget_signal();
        }
    }
}

[[gnu::noinline]] void Watch::forget_signal() {
    residual_.reset();
    floor_.reset();
    interferer_.reset();
    detector_.reset();
}

void Watch::examine(const Waveform& waveform, int64_t end) {
    const double period = lock_.period();
    const int64_t first = std::max<int64_t>(std::exchange(position_, end), Comb::reach(period));
    if (first >= end)
        return;
    residual_.examine(waveform, first, end, period, interferer(),
                      threshold::loud_residual * lock_.level());
    if (lock_.armed())
        is_cycle_broken_ |= detector_.examine(
            {waveform, end, period, lock_.level(), floor_.usual_peak(), interferer()},
            residual_.excess_over(floor_.break_threshold()));

    if (const auto cycle = residual_.take_cycle(period)) {
        const bool is_broken = std::exchange(is_cycle_broken_, false);
        if (lock_.is_periodic(*cycle))
            follow(waveform, *cycle, is_broken);
        else
            miss(*cycle);
    }
}

void Watch::follow(const Waveform& waveform, const Cycle& cycle, bool is_broken) {
    lock_.follow(cycle, is_broken);
    floor_.add(cycle);
    const bool had_tone = static_cast<bool>(interferer());
    interferer_.follow(waveform, lock_, cycle, is_broken);
    if (lock_.armed()) {
        if (lock_.is_check_due() && lock_.relock_if_on_multiple(waveform, position_))
            forget_signal();
        return;
    }
    if (interferer() && !had_tone)
        floor_.reset(); // what it has learnt was this tone
    if (!lock_.has_evidence() || !interferer_.is_known() || !floor_.is_known(lost_peak_))
        return;
    if (lock_.drop_if_alias(waveform, position_) ||
        lock_.relock_if_on_multiple(waveform, position_))
        forget_signal();
    else // Now that the threshold is known, it applies to the cycles that taught it.
        lock_.arm(floor_.last_loud_end() - nearest(lock_.period()));
}

void Watch::miss(const Cycle& cycle) {
    const bool was_armed = lock_.armed();
    if (was_armed)
        detector_.miss(cycle, lock_.period());
    lock_.miss(cycle);
    if (lock_.locked())
        return;
    if (was_armed)
        lost_peak_ = floor_.usual_peak();
    forget_signal();
}

} // namespace gridfreq
