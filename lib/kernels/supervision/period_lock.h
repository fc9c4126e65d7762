// Is there a periodic signal, and what is its period?
#pragma once

#include "kernels/supervision/period_search.h"
#include "kernels/supervision/residual.h"

namespace gridfreq {

/// Searches, then learns for some cycles, then is armed. Positions are indices into the waveform.
class PeriodLock {
public:
    explicit PeriodLock(double nominal_period);
    void reset() { *this = PeriodLock(nominal_period_); }

    bool locked() const { return state_ != State::searching; }
    /// Locked for long enough that the signal is no accident.
    bool armed() const { return state_ == State::armed; }
    double period() const { return period_; }
    double longest_period() const { return search_.longest(); }
    /// The amplitude of a sinusoid with the last periodic cycle's power.
    double level() const { return held_.level; }
    /// Periodic cycles since the lock began.
    int64_t cycles() const { return held_.cycles; }
    /// Where the present lock's unbroken signal begins.
    int64_t trusted_from() const { return trusted_from_; }
    /// Where the last armed lock ended.
    int64_t lost_at() const { return lost_at_; }

    int64_t next_search() const { return next_search_; }
    /// Seeks a period in what lies before `position`. Returns whether a lock began.
    bool search(const Waveform& waveform, int64_t position);

    bool is_periodic(const Cycle& cycle) const;
    /// Takes a periodic cycle, which may hold a break.
    void follow(const Cycle& cycle, bool is_broken);
    /// Takes any other. Too many end the lock.
    void miss(const Cycle& cycle);

    bool has_evidence() const;
    /// Ends the lock if it is on the alias of a much stronger tone. Returns whether it was.
    bool drop_if_alias(const Waveform& waveform, int64_t position);
    /// Whether a break has just ended, and may have left the lock on a multiple of the period.
    bool is_check_due() const { return held_.cycles == held_.check_at; }
    /// Begins a new lock if this one is on a multiple. Returns whether it was.
    bool relock_if_on_multiple(const Waveform& waveform, int64_t position);
    /// Nothing before `trusted_from` is to be measured.
    void arm(int64_t trusted_from);

private:
    enum class State { searching, learning, armed };

    void begin(double period, int64_t position);
    void drop(int64_t next_search);

    double nominal_period_;
    PeriodSearch search_;
    State state_ = State::searching;
    double period_;
    int64_t next_search_ = 0, trusted_from_ = 0, lost_at_ = never;
    int failed_searches_ = 0;
    /// What lasts as long as one lock.
    struct {
        double level = 0, evidence = 0;
        int64_t cycles = 0, check_at = 0, aperiodic_from = 0;
        int aperiodic_cycles = 0, broken_cycles = 0;
    } held_;
};

} // namespace gridfreq
