// Follows the newest samples cycle by cycle: is there a signal, what is its period, did it break?
#pragma once

#include "kernels/tracker/continuity.h"
#include "kernels/tracker/interferer.h"
#include "kernels/tracker/noise_floor.h"
#include "kernels/tracker/period_search.h"

namespace gridfreq {

/// The watch sets the phasor filter's tuning and says which samples can be trusted. All positions
/// are indices into the waveform.
class Watch {
public:
    /// The last sample that each kind of irregularity touched.
    struct Breaks {
        int64_t certain = never; ///< large enough to spoil the phasor
        int64_t slight = never;  ///< small: whether it spoils the frequency remains to be seen
        int64_t faint = never;   ///< as slight, and at worst about twice the tolerance
        int64_t fresh = never;   ///< too recent to tell from a change of frequency
    };

    explicit Watch(double nominal_period);

    /// Examines the samples up to, and without, `end`.
    void advance(const Waveform& waveform, int64_t end);
    void reset() { *this = Watch(nominal_period_); }

    int64_t position() const { return position_; }
    /// How far behind position() the watch may read.
    int reach() const { return InterfererFit::reach(1.2 * search_.longest()); }

    bool locked() const { return state_ != State::searching; }
    /// Locked for long enough that the signal is no accident and its noise is known.
    bool armed() const { return state_ == State::armed; }
    /// Where the present lock's unbroken signal begins.
    int64_t trusted_from() const { return trusted_from_; }
    /// Where the last armed lock ended.
    int64_t lost_at() const { return lost_at_; }

    double period() const { return period_; }
    double level() const { return level_; }
    /// The usual residual that no subtracted tone explains, in the input's units.
    double noise() const { return typical_peak_; }
    const Tone& interferer() const { return tone_; }
    const Breaks& breaks() const { return breaks_; }

private:
    enum class State { searching, learning, armed };

    void search(const Waveform& waveform);
    void lock(double period);
    void examine(const Waveform& waveform, int64_t end);
    void classify(const Waveform& waveform, int64_t first_hit, int64_t last_hit, double peak);
    /// The quietest few samples of the residuals just computed.
    double lull(int channels, int count) const;
    bool relock_if_on_multiple(const Waveform& waveform);
    void close_cycle(const Waveform& waveform);
    void follow_period(double correction);
    void follow_interferer(const Waveform& waveform);
    void arm_when_ready(const Waveform& waveform);
    bool is_alias(const Waveform& waveform) const;
    double threshold() const;

    double nominal_period_;
    PeriodSearch search_;
    std::array<Comb, max_channels> combs_;
    Excerpt excerpt_;
    InterfererFit interferer_fit_;
    ContinuityTest continuity_;
    NoiseFloor floor_;

    State state_ = State::searching;
    int64_t position_ = 0, next_search_ = 0;
    int failed_searches_ = 0;
    int64_t trusted_from_ = 0, lost_at_ = never;
    double period_, level_ = 0, typical_peak_ = 0;
    double evidence_ = 0;
    double lost_peak_ = 0; ///< the typical peak when the last lock was lost

    Repetition cycle_;
    double cycle_peak_ = 0, cycle_lull_ = unlimited;
    bool cycle_broken_ = false;
    int64_t cycles_ = 0, check_period_at_ = 0;
    int aperiodic_cycles_ = 0, broken_cycles_ = 0;
    int64_t aperiodic_from_ = 0;

    Tone tone_;
    double tone_residual_ = 0, tone_misfit_ = 0;
    int tone_misses_ = 0;
    int64_t next_tone_search_ = 0;
    bool tone_searched_ = false;

    Breaks breaks_;
    int64_t run_first_ = never, run_last_ = never; ///< the latest run of residuals over threshold
    double run_peak_ = 0;
    bool undecided_ = false;
    double usual_misfit_ = 0; ///< what the continuity test left before that run
};

} // namespace gridfreq
