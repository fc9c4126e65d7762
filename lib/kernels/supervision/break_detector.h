// Decides whether a residual over the threshold is a break in the waveform or a real event.
#pragma once

#include "kernels/supervision/continuity.h"
#include "kernels/supervision/residual.h"

namespace gridfreq {

/// Where the waveform broke.
struct Breaks {
    Spans any;
    Spans large;           ///< those that spoil the phasor, whatever they do to the frequency
    double last_size = 0;  ///< as a share
    double undecided = 0;  ///< the size, as a share, of an event that may yet prove to be one
    int undecided_for = 0; ///< samples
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

    void release_before(int64_t index);
    /// Drops an event that is still undecided; the breaks already found stay.
    void reset() {
        event_ = {};
        breaks_.undecided = 0;
    }

private:
    void add(int64_t first, int64_t last, bool is_large);
    bool is_bend(const Signal& signal, double age);

    ContinuityTest continuity_;
    Breaks breaks_;
    /// The latest run of residuals over the threshold.
    struct {
        int64_t first = never, last = never;
        double peak = 0;
        bool is_undecided = false;
    } event_;
};

} // namespace gridfreq
