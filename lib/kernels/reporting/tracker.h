// Frequency, ROCOF and phasor on a time grid, each with a verdict. docs/tracker.md explains it.
#pragma once

#include "kernels/phasor/filter_bank.h"
#include "kernels/reporting/report.h"
#include "kernels/reporting/time_base.h"
#include "kernels/supervision/watch.h"

#include <deque>

namespace gridfreq {

struct TrackerSettings {
    double sample_rate;
    double nominal;
    Profile profile;
    double report_rate;
    int phases;
    double clip_level; ///< zero for none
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
    void set_clip_level(double level);

    /// Starts the counters as if `samples` had gone by; for tests of long runs.
    void skip(int64_t samples);

    const TrackerSettings& settings() const { return settings_; }
    const TimeBase& time_base() const { return time_base_; }
    /// Seconds from an instant to the sample that completes its report, at nominal frequency.
    double latency();

    std::deque<Report> reports;

private:
    /// Frequency and ROCOF at some time.
    struct Course {
        double time = 0, frequency = unknown, rocof = unknown;
    };

    bool try_report();
    Estimate estimate(const PhasorFilter& filter, int64_t middle);
    uint8_t lock_status(int64_t first, int64_t middle, double amplitude) const;
    bool is_disturbed(int64_t first, const Course& measured);
    bool is_beyond_the_filter(const PhasorFilter& filter, const Estimate& estimate,
                              double amplitude) const;
    void fill(Report& report, const PhasorFilter& filter, const Estimate& estimate, double centre);
    void emit(const Report& report);
    void emit_unmeasured(uint8_t status);
    void restart();
    void align_grid();

    double next_time() const { return next_index_ / settings_.report_rate; }
    double waveform_rate() const { return time_base_.rate() / front_end_.decimator().factor(); }
    /// The next report's instant as a position in the waveform.
    double next_centre() const;

    TrackerSettings settings_;
    TimeBase time_base_;
    FrontEnd front_end_;
    double nominal_period_;
    Watch watch_;
    FilterBank bank_;
    Excerpt excerpt_;

    int64_t consumed_ = 0;
    int64_t segment_start_ = 0; ///< the input sample that follows the last gap
    bool after_gap_ = false, owes_gap_ = false;
    int64_t next_index_ = 0;

    const PhasorFilter* filter_ = nullptr;
    struct {
        const PhasorFilter* filter = nullptr;
        int64_t centre = 0;
        Complex phasor;
    } carried_;
    int retunes_ = 0;
    bool follow_watch_ = true;
    Course last_good_, last_unbroken_;
    double trend_ = 0; ///< averaged ROCOF: one report's is too noisy to extrapolate far
    double last_good_amplitude_ = 0;
    int64_t spoilt_until_ = never;
};

} // namespace gridfreq
