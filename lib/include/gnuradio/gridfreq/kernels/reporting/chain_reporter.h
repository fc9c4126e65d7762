// Turns a paper's stream of estimates into reports, with the tracker's grid and verdict.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/history.h>
#include <gnuradio/gridfreq/kernels/reporting/tracker.h>

namespace gridfreq {

/// Lengths are in samples.
struct ChainSettings {
    double delay;           ///< of the frequency
    double memory;          ///< of the whole chain
    double lowest, highest; ///< the method's range in hertz
    double phasor_delay;
    /// What the chain does to the phasor, beyond that delay, at even steps over its range. Empty
    /// for a method that gives no phasor.
    std::vector<Complex> response;
    /// Whether a flagged report hides the estimate, as it must for all but scoring.
    bool holds;
};

class ChainReporter {
public:
    /// Of the supervising reports, which come at least once a cycle, every `stride`-th is given.
    ChainReporter(ChainSettings settings, const TrackerSettings& supervisor, int stride);

    /// Takes frequency and, with a response, magnitude and angle; and the supervisor's new reports.
    void process(const float* const* estimates, size_t count, std::deque<Report>& supervised,
                 double tolerance);

    std::deque<Report> reports;

private:
    Report measure(const Report& supervisor, double tolerance);
    double mean_frequency(double centre) const;
    void add_phasor(Report& report) const;

    ChainSettings settings_;
    double sample_rate_, nominal_, report_rate_, cycle_;
    int stride_;
    std::vector<History> streams_;
    std::deque<Report> supervised_;
    size_t next_ = 0;
    double last_good_ = unknown;
};

} // namespace gridfreq
