// What the tracker's profiles share: the front end, the time base and the grid of reports.
#pragma once

#include "kernels/dsp/front_end.h"
#include "kernels/dsp/prefetcher.h"
#include <gnuradio/gridfreq/kernels/reporting/tracker.h>

namespace gridfreq {

/// The state behind a Tracker, which documents the public functions.
class Engine {
    friend Tracker;

public:
    virtual ~Engine() = default;

    void process(const float* const* phases, size_t count);
    bool set_time(Timestamp stamp, double slack);
    virtual double latency() = 0;
    virtual void finish() {}

protected:
    /// The waveform gets `oversampling` times the front end's least samples a cycle.
    Engine(const TrackerSettings& settings, double oversampling, std::deque<Report>& reports);

    /// Called when the waveform has grown.
    virtual void advance() = 0;
    /// Called when it begins again.
    virtual void forget() = 0;

    /// Gives a report the next instant of the grid, and appends it unless that is one left out.
    void put_on_grid(Report report);
    double next_time() const { return next_step_ / step_rate_; }
    double waveform_rate() const { return time_base_.rate() / front_end_.decimator().factor(); }
    double waveform_position(double input_position) const;

    TrackerSettings settings_;
    TimeBase time_base_;
    FrontEnd front_end_;
    Prefetcher prefetcher_; ///< of the samples that the front end takes next
    double nominal_period_;
    int steps_per_report_ = 1;
    double step_rate_;
    int64_t consumed_ = 0, next_step_ = 0;
    double rate_uncertainty_ = 0;
    int64_t start_ = 0; ///< of the waveform, in input samples
    bool follows_gap_ = false, is_gap_unreported_ = false;

private:
    void process_in_two_threads(const float* const* phases, size_t first, size_t slice,
                                size_t slices);
    void restart(bool is_gap);
    void align_grid();

    std::deque<Report>& reports_;
    std::vector<FrontEnd::Decimated> ahead_;
};

} // namespace gridfreq
