// Frequency, ROCOF and phasor on a time grid, each with a verdict. docs/tracker.md explains it.
#pragma once

#include <gnuradio/gridfreq/kernels/reporting/report.h>
#include <gnuradio/gridfreq/kernels/reporting/settings.h>

#include <deque>
#include <memory>
#include <vector>

namespace gridfreq {

class Engine;

class Tracker {
public:
    explicit Tracker(const TrackerSettings& settings);
    ~Tracker();

    /// Takes `count` samples of each phase and appends what reports they complete to `reports`.
    void process(const float* const* phases, size_t count);

    /// States that the input has ended. Only the record profile has reports left to give.
    void finish();

    /// States the time of the next sample, give or take `slack` samples. Returns whether that is a
    /// jump, which is a gap.
    bool set_time(Timestamp stamp, double slack = 0);
    /// States the true rate from the next sample on, within a per cent of the settings'.
    void set_rate(double rate);
    /// States how far off that rate may be, as a share of it.
    void set_rate_uncertainty(double share);
    double rate_uncertainty() const;
    void set_clip_level(double level);
    /// States that the next `count` samples were clipped before they came here.
    void mark_clipped(int64_t count);
    void set_tolerance(double hertz);

    /// Takes over the time and the waiting reports of a tracker that ran at another rate.
    void carry_on(Tracker& earlier);
    /// Starts the counters as if `samples` had gone by; for tests of long runs.
    void skip(int64_t samples);

    const TrackerSettings& settings() const;
    /// Seconds from the first sample to the next one.
    double elapsed() const;
    /// Seconds from an instant to the sample that completes its report, at nominal frequency.
    double latency();

    std::deque<Report> reports;
    /// Of the record profile: the first `most_stretches`. The last may still grow.
    std::vector<Stretch> stretches;
    static constexpr size_t most_stretches = 10000;

private:
    std::unique_ptr<Engine> engine_;
};

} // namespace gridfreq
