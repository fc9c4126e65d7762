// Any method of harmonic analysis as a block.
#pragma once

#include "blocks/tracking_block.h"
#include "kernels/harmonics/analyser.h"

namespace gridfreq {

/// Outputs are magnitudes, phases, THD, frequency, status and interharmonics. Windows follow the
/// frequency, so each item has an rx_time tag of its own.
class HarmonicsBlock : public TrackingBlock {
public:
    HarmonicsBlock(const std::string& name, const TrackerSettings& supervisor,
                   std::shared_ptr<HarmonicMethod> method, int orders,
                   std::optional<double> frequency_delay);

    /// Seconds of input that the first spectrum takes.
    double shortest_input() const {
        return analyser_.shortest_input() / tracker_.settings().sample_rate;
    }

private:
    void follow(const float* const* inputs, size_t count) override {
        analyser_.process(inputs, count, tracker_.reports);
    }
    size_t waiting() override { return analyser_.spectra.size(); }
    int give(const gr_vector_void_star& outputs, int room) override;

    HarmonicAnalyser analyser_;
};

} // namespace gridfreq
