// Follows the strongest interharmonic from cycle to cycle, so that it can be subtracted.
#pragma once

#include "kernels/supervision/period_lock.h"
#include "kernels/supervision/tone_fit.h"

namespace gridfreq {

class Interferer {
public:
    /// Takes each periodic cycle, which may hold a break.
    void follow(const Waveform& waveform, const PeriodLock& lock, const Cycle& cycle,
                bool is_broken);

    const Tone& tone() const { return state_.tone; }
    /// Whether it is settled that there is a tone, or that there is none.
    bool is_known() const { return state_.is_known; }

    void reset() { state_ = {}; }

private:
    ToneFit fit_;
    struct {
        Tone tone;
        double residual = 0;                                     ///< of the last fit that was taken
        int misses = 0;                                          ///< cycles since then
        int64_t next_search = 0, lost_at = 0, broken_at = never; ///< in the lock's cycles
        bool is_known = false;
    } state_;
};

} // namespace gridfreq
