// Decides whether a residual over the threshold is a break in the waveform or a real event.
#pragma once

#include "kernels/supervision/continuity.h"
#include "kernels/supervision/residual.h"

namespace gridfreq {

/// The last sample that each kind of irregularity touched.
struct Breaks {
    int64_t certain = never; ///< large enough to spoil the phasor
    int64_t slight = never;  ///< small: whether it spoils the frequency remains to be seen
    int64_t faint = never;   ///< as slight, and at worst about twice the tolerance
    int64_t fresh = never;   ///< too recent to tell from a change of frequency
};

class BreakDetector {
public:
    /// What the other parts know of the signal before `end`.
    struct Signal {
        const Waveform& waveform;
        int64_t end;
        double period, level, usual_peak;
        const Tone& tone;
    };

    /// Takes each stretch of the residual. Returns whether it holds something that no bend in the
    /// frequency explains.
    bool examine(const Signal& signal, const std::optional<Residual::Excess>& excess);
    /// Takes a cycle that did not repeat.
    void miss(const Cycle& cycle, double period);

    const Breaks& breaks() const { return breaks_; }

    /// Drops an event that is still undecided; the breaks already found stay.
    void reset();

private:
    bool is_bend(const Signal& signal, double age);

    ContinuityTest continuity_;
    Breaks breaks_;
    /// The latest run of residuals over the threshold.
    struct {
        int64_t first = never, last = never;
        double peak = 0;
        double usual_misfit = 0; ///< what the continuity test left before it
        bool is_undecided = false;
    } event_;
};

} // namespace gridfreq
