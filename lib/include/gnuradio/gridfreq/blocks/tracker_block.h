// The blocks that give the report streams.
#pragma once

#include <gnuradio/gridfreq/blocks/tracking_block.h>
#include <gnuradio/gridfreq/kernels/reporting/chain_reporter.h>

namespace gridfreq {

/// Outputs are frequency, ROCOF, magnitude, angle, status and uncertainty.
class TrackerBlock : public TrackingBlock {
public:
    /// With `explains` there is a seventh output, for the reason. `centre_frequency` is for complex
    /// input.
    explicit TrackerBlock(const TrackerSettings& settings, bool explains = false,
                          double centre_frequency = 0)
        : TrackerBlock("tracker", settings, 0, 1, explains, centre_frequency) {}

    double latency();
    std::vector<Stretch> stretches();
    void skip(int64_t samples);
    /// Outside a flowgraph: takes real samples where they lie, and hands on the reports.
    void measure(const float* const* phases, size_t count,
                 const std::function<void(const Report&)>& take);
    /// Nothing is the default.
    void set_tolerance(std::optional<double> hertz);
    /// Whether the first four outputs give their last good value in place of NaN.
    void set_hold_last_good(bool holds);

    bool start() override;

protected:
    /// Only every `stride`-th point of the tracker's grid is reported.
    TrackerBlock(const std::string& name, const TrackerSettings& settings, int extra_inputs,
                 int stride, bool explains, double centre_frequency, int channels = 0);

    virtual std::deque<Report>& finished(size_t channel) { return trackers_[channel]->reports; }
    virtual double common_uncertainty() const { return tracker_->rate_uncertainty(); }

private:
    size_t waiting() override;
    int give(const gr_vector_void_star& outputs, int room) override;
    bool has_row();
    void doubt_rate(Report& report);
    void put(const gr_vector_void_star& outputs, int item, size_t channel, const Report& report);

    const int stride_;
    int64_t expected_index_ = never;
    double tagged_common_ = 0;
    bool holds_ = false, has_measured_ = false;
    std::vector<std::array<double, 4>> last_good_; ///< by channel
};

/// Many channels on one time base. The input's items hold each channel's phases in turn, and the
/// outputs' a value for each channel.
class TrackerBankBlock : public TrackerBlock {
public:
    static constexpr int most_channels = 4096;

    TrackerBankBlock(const TrackerSettings& settings, int channels, bool explains = false);
};

/// Inputs are the resampled phases, then the chain's frequency and, if it has them, magnitude and
/// angle.
class ChainReporterBlock : public TrackerBlock {
public:
    /// `supervisor` reports `stride` times as often as this block does.
    ChainReporterBlock(const TrackerSettings& supervisor, int stride, const ChainSettings& chain,
                       bool explains)
        : TrackerBlock("ready_chain", supervisor, chain.response.empty() ? 1 : 3, stride, explains,
                       0),
          reporter_(chain, supervisor, stride) {
        role->takes_samples = false; // its estimator says so
    }

private:
    void follow(const float* const* inputs, size_t count) override {
        const TrackerSettings& settings = tracker_->settings();
        reporter_.process(inputs + settings.phases, count, tracker_->reports, settings.tolerance);
    }
    void prepare_for(const TrackerSettings&) override {
        throw std::invalid_argument("its resampler cannot take the rate of its own input");
    }
    std::deque<Report>& finished(size_t) override { return reporter_.reports; }
    double common_uncertainty() const override { return 1; } // a method's error may be all bias

    ChainReporter reporter_;
};

} // namespace gridfreq
