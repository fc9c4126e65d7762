// The blocks that give the five report streams.
#pragma once

#include "blocks/tracking_block.h"
#include "kernels/reporting/chain_reporter.h"

namespace gridfreq {

class TrackerBlock : public TrackingBlock {
public:
    explicit TrackerBlock(const TrackerSettings& settings)
        : TrackerBlock("tracker", settings, 0, 1) {}

    double latency();
    void skip(int64_t samples);

protected:
    /// Only every `stride`-th point of the tracker's grid is reported.
    TrackerBlock(const std::string& name, const TrackerSettings& settings, int extra_inputs,
                 int stride);

    virtual std::deque<Report>& finished() { return tracker_.reports; }

    const int stride_;

private:
    size_t waiting() override { return finished().size(); }
    int give(const gr_vector_void_star& outputs, int room) override;

    int64_t expected_index_ = never;
};

/// Inputs are the resampled phases, then the chain's frequency and, if it has them, magnitude and
/// angle.
class ChainReporterBlock : public TrackerBlock {
public:
    /// `supervisor` reports `stride` times as often as this block does.
    ChainReporterBlock(const TrackerSettings& supervisor, int stride, const ChainSettings& chain)
        : TrackerBlock("chain_reporter", supervisor, chain.response.empty() ? 1 : 3, stride),
          reporter_(chain, supervisor.sample_rate, supervisor.nominal,
                    supervisor.report_rate / stride, stride) {}

private:
    void follow(const float* const* inputs, size_t count) override {
        reporter_.process(inputs + tracker_.settings().phases, count, tracker_.reports);
    }
    std::deque<Report>& finished() override { return reporter_.reports; }

    ChainReporter reporter_;
};

} // namespace gridfreq
