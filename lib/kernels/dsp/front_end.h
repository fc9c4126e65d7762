// From the input ports to a short history at 16 to 32 samples a cycle.
#pragma once

#include "kernels/dsp/decimator.h"
#include <gnuradio/gridfreq/kernels/dsp/history.h>

#include <array>

namespace gridfreq {

constexpr int max_channels = 2;

/// One phase gives one channel. Three give two, Clarke's alpha and beta, which hold the positive
/// and negative sequences. I and Q are such a pair already.
struct Waveform {
    int channels = 1;
    std::array<History, max_channels> channel;
    History unfiltered; ///< one input sample for each decimated one, to tell a signal from an alias
    Spans invalid;      ///< NaN or infinity, stored as zero
    Spans clipped;

    int64_t end() const { return channel[0].end(); }
};

class FrontEnd {
public:
    using Decimated = std::array<Decimator::Output, 3>;

    FrontEnd(double samples_per_cycle, int phases, double clip_level);

    const Waveform& waveform() const { return waveform_; }
    int phases() const { return decimators_.size(); }
    const Decimator& decimator() const { return decimators_.front(); }

    void process(const float* const* phases, size_t offset, size_t count) {
        decimate(phases, offset, count, decimated_);
        append(decimated_);
    }
    /// The two halves of `process`. The first may run ahead in another thread.
    void decimate(const float* const* phases, size_t offset, size_t count, Decimated& decimated);
    void append(Decimated& decimated);
    /// Between two positions in the waveform, which may be yet to come.
    void mark_clipped(int64_t first, int64_t last) { waveform_.clipped.add(first, last); }
    void release_before(int64_t index);
    void reset();

    float clip_level;

private:
    std::vector<Decimator> decimators_;
    Decimated decimated_;
    std::vector<int> clipped_;
    Waveform waveform_;
};

} // namespace gridfreq
