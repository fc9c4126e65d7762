#include "kernels/supervision/interferer.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

// A search costs as much as a hundred quiet cycles, so it is rare but for the first cycles of a
// lock, and those after a tone was lost.
constexpr int cycles_of_searching = 8, cycles_between_searches = 32;

} // namespace

void Interferer::follow(const Waveform& waveform, const PeriodLock& lock, const Cycle& cycle,
                        bool is_broken) {
    auto& [tone, residual, misses, next_search, lost_at, broken_at, is_known] = state_;
    broken_at = is_broken ? lock.cycles() : broken_at;
    const double least = threshold::least_interferer * lock.level();
    if (!tone && cycle.peak < least) {
        is_known = true;
        return;
    }
    const int64_t first = cycle.end - ToneFit::reach(lock.period());
    if (!(tone || is_broken || lock.cycles() >= next_search) || first <= 0)
        return;
    next_search = lock.cycles() +
                  (lock.cycles() < lost_at + cycles_of_searching ? 1 : cycles_between_searches);

    const bool may_hold = misses < threshold::cycles_to_hold_tone;
    const auto found = fit_.fit(waveform, cycle.end, lock.period(), may_hold ? tone.omega : 0);
    const double strength =
        std::max(std::abs(found.tone.amplitude[0]), std::abs(found.tone.amplitude[1]));
    const bool is_spoilt =
        tone && lock.armed() && may_hold && lock.cycles() - broken_at < ToneFit::periods &&
        std::abs(found.tone.omega - tone.omega) * lock.period() > two_pi * threshold::bent_tone;
    if (found.tone && !is_spoilt && strength < threshold::strongest_interferer * lock.level() &&
        found.residual > threshold::faded_tone * least) {
        tone = found.tone;
        residual = found.residual;
        misses = 0;
    } else if (tone && (++misses > threshold::cycles_to_hold_tone ||
                        found.residual < threshold::faded_tone * residual)) {
        tone = {};
        next_search = lost_at = lock.cycles();
    }
    // A fit that reaches back before the lock may have failed for that reason alone.
    is_known = tone || first >= lock.trusted_from();
}

} // namespace gridfreq
