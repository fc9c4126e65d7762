// The state of a tracker, kept out of the installed headers.
#pragma once

#include "kernels/phasor/filter_bank.h"
#include "kernels/supervision/verdict.h"
#include <gnuradio/gridfreq/kernels/reporting/tracker.h>

namespace gridfreq {

/// Its public functions are those of Tracker.
class Tracker::Engine {
    friend Tracker;

public:
    Engine(const TrackerSettings& settings, std::deque<Report>& reports);

    void process(const float* const* phases, size_t count);
    bool set_time(Timestamp stamp, double slack);

private:
    bool try_report();
    const Tone& interferer() const;
    Estimate estimate(const PhasorFilter& filter, int64_t middle);
    Report judge(const PhasorFilter& filter, const Estimate& estimate, int64_t middle);
    void fill(Report& report, const PhasorFilter& filter, const Estimate& estimate, double offset);
    void emit(Report report);
    void emit_unmeasured(Reason reason);
    void restart(bool is_gap);
    void align_grid();

    double next_time() const { return next_step_ / step_rate_; }
    double waveform_rate() const { return time_base_.rate() / front_end_.decimator().factor(); }
    double waveform_position(double input_position) const;

    std::deque<Report>& reports_;
    TrackerSettings settings_;
    TimeBase time_base_;
    FrontEnd front_end_;
    double nominal_period_;
    FilterBank bank_, probe_bank_;
    Watch watch_;
    Uncertainty uncertainty_;
    Excerpt excerpt_;
    /// A signal is judged by its recent past, so slow reports have unreported ones between them.
    int steps_per_report_;
    double step_rate_;

    int64_t consumed_ = 0, next_step_ = 0;
    double rate_uncertainty_ = 0;
    /// What lasts from one gap to the next.
    struct Segment {
        int64_t start = 0; ///< in input samples
        bool follows_gap = false;
        bool is_gap_unreported = false;
        const PhasorFilter* filter = nullptr;
        int retunes = 0;
        bool follows_watch = true;
        /// A phasor of the last report that the next one can use again.
        struct {
            const PhasorFilter* filter = nullptr;
            int64_t centre = 0;
            Complex phasor;
        } carried;
        double held_frequency = unknown, held_rocof = unknown, last_amplitude = 0;
    } segment_;
};

} // namespace gridfreq
