// The blocks that give the report streams.
#pragma once

#include "blocks/tracking_block.h"
#include "kernels/reporting/chain_reporter.h"

namespace gridfreq {

/// Hertz. A tag costs more than a report, and less than this hardly matters to a relay.
constexpr double least_tagged_uncertainty = 0.01;

class TrackerBlock : public TrackingBlock {
public:
    /// With `explains` there is a seventh output, for the reason.
    TrackerBlock(const TrackerSettings& settings, bool explains)
        : TrackerBlock("tracker", settings, 0, 1, explains) {}

    /// For readers that all take the sixth port, the tags are a waste.
    bool tags_uncertainty = true;

    double latency();
    void skip(int64_t samples);
    /// Nothing is the default.
    virtual void set_tolerance(std::optional<double> hertz);

protected:
    /// Only every `stride`-th point of the tracker's grid is reported.
    TrackerBlock(const std::string& name, const TrackerSettings& settings, int extra_inputs,
                 int stride, bool explains);

    virtual std::deque<Report>& finished() { return tracker_.reports; }
    virtual double common_uncertainty() const { return tracker_.rate_uncertainty(); }

    const int stride_;

private:
    size_t waiting() override { return finished().size(); }
    int give(const gr_vector_void_star& outputs, int room) override;

    int64_t expected_index_ = never;
    double tagged_common_ = 0;
};

/// Inputs are the resampled phases, then the chain's frequency and, if it has them, magnitude and
/// angle.
class ChainReporterBlock : public TrackerBlock {
public:
    /// `supervisor` reports `stride` times as often as this block does.
    ChainReporterBlock(const TrackerSettings& supervisor, int stride, const ChainSettings& chain,
                       bool explains)
        : TrackerBlock("chain_reporter", supervisor, chain.response.empty() ? 1 : 3, stride,
                       explains),
          reporter_(chain, supervisor, stride) {}

    void set_tolerance(std::optional<double> hertz) override {
        TrackerBlock::set_tolerance(hertz);
        std::lock_guard lock(mutex_);
        reporter_.tolerance = tracker_.settings().tolerance;
    }

private:
    void follow(const float* const* inputs, size_t count) override {
        reporter_.process(inputs + tracker_.settings().phases, count, tracker_.reports);
    }
    std::deque<Report>& finished() override { return reporter_.reports; }
    double common_uncertainty() const override { return 1; } // a method's error may be all bias

    ChainReporter reporter_;
};

} // namespace gridfreq
