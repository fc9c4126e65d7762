// Frequency, ROCOF and phasor on a time grid, each with a verdict. docs/tracker.md explains it.
#pragma once

#include "kernels/phasor/filter_bank.h"
#include "kernels/reporting/report.h"
#include "kernels/reporting/time_base.h"
#include "kernels/supervision/verdict.h"

#include <deque>

namespace gridfreq {

struct TrackerSettings {
    double sample_rate;
    double nominal;
    Profile profile;
    double report_rate;
    int phases;
    double clip_level; ///< zero for none
    double tolerance;  ///< hertz
};

class Tracker {
public:
    explicit Tracker(const TrackerSettings& settings);
    Tracker(const Tracker&) = delete;

    /// Takes `count` samples of each phase and appends what reports they complete to `reports`.
    void process(const float* const* phases, size_t count);

    /// States the time of the next sample. A jump is a gap.
    void set_time(Timestamp stamp);
    /// States the true rate from the next sample on.
    void set_rate(double rate);
    /// States how far off that rate may be, as a share of it.
    void set_rate_uncertainty(double share) { rate_uncertainty_ = share; }
    double rate_uncertainty() const { return rate_uncertainty_; }
    void set_clip_level(double level);
    /// States that the next `count` samples were clipped before they came here.
    void mark_clipped(int64_t count);
    void set_tolerance(double hertz);

    /// Starts the counters as if `samples` had gone by; for tests of long runs.
    void skip(int64_t samples);

    const TrackerSettings& settings() const { return settings_; }
    const TimeBase& time_base() const { return time_base_; }
    /// Seconds from an instant to the sample that completes its report, at nominal frequency.
    double latency();

    std::deque<Report> reports;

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
