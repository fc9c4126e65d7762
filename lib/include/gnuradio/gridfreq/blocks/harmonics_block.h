// Any method of harmonic analysis as a block.
#pragma once

#include <gnuradio/gridfreq/blocks/tracking_block.h>
#include <gnuradio/gridfreq/kernels/harmonics/analyser.h>

namespace gridfreq {

/// Outputs are magnitudes, phases, THD, frequency, status and interharmonics. Windows follow the
/// frequency, so each item has an rx_time tag of its own.
class HarmonicsBlock : public TrackingBlock {
public:
    /// Makes the method for a sample rate; it is called again if the input has another.
    using Design = std::function<std::shared_ptr<HarmonicMethod>(double sample_rate)>;

    /// With a `frequency_delay`, in seconds, the frequency is a last input.
    HarmonicsBlock(const std::string& name, const TrackerSettings& supervisor, Design design,
                   int orders, std::optional<double> frequency_delay = std::nullopt);

    /// Seconds of input that the first spectrum takes.
    double shortest_input();
    /// Changes the method for one with windows of about the same length.
    void redesign(Design design);

private:
    void follow(const float* const* inputs, size_t count) override {
        analyser_->process(inputs, count, tracker_->reports);
    }
    void prepare_for(const TrackerSettings& supervisor) override;
    size_t waiting() override { return analyser_->spectra.size(); }
    int give(const gr_vector_void_star& outputs, int room) override;

    Design design_;
    int orders_;
    std::optional<double> frequency_delay_;
    std::unique_ptr<HarmonicAnalyser> analyser_;
};

} // namespace gridfreq
