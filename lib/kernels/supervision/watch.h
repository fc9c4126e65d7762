// Follows the newest samples cycle by cycle: is there a signal, what is its period, did it break?
#pragma once

#include "kernels/supervision/break_detector.h"
#include "kernels/supervision/interferer.h"
#include "kernels/supervision/noise_floor.h"
#include "kernels/supervision/period_lock.h"

namespace gridfreq {

/// Passes the waveform to its parts, and what each finds to the others. It has no rule of its own.
/// All positions are indices into the waveform.
class Watch {
public:
    explicit Watch(double nominal_period)
        : nominal_period_(nominal_period), lock_(nominal_period) {}
    void reset() { *this = Watch(nominal_period_); }

    /// Examines the samples up to, and without, `end`.
    void advance(const Waveform& waveform, int64_t end);

    /// Permits forgetting the breaks before `index`.
    void release_before(int64_t index) { detector_.release_before(index); }

    int64_t position() const { return position_; }
    /// How far behind position() the watch may read.
    int reach() const { return ToneFit::reach(1.2 * lock_.longest_period()); }

    const PeriodLock& lock() const { return lock_; }
    const NoiseFloor& floor() const { return floor_; }
    const Tone& interferer() const { return interferer_.tone(); }
    const Breaks& breaks() const { return detector_.breaks(); }

private:
    void examine(const Waveform& waveform, int64_t end);
    void follow(const Waveform& waveform, const Cycle& cycle, bool is_broken);
    void miss(const Cycle& cycle);
    void forget_signal();

    double nominal_period_;
    PeriodLock lock_;
    Residual residual_;
    NoiseFloor floor_;
    Interferer interferer_;
    BreakDetector detector_;

    int64_t position_ = 0;
    bool is_cycle_broken_ = false;
    double lost_peak_ = 0; ///< the floor of the last armed lock that was lost
};

} // namespace gridfreq
