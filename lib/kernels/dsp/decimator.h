// Brings any sample rate down by a whole factor; the only work done at the input rate.
#pragma once

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gridfreq {

/// Five boxes in cascade: fivefold zeros on every band that would fold onto the fundamental, for a
/// delay of only two and a half output samples.
class Decimator {
public:
    struct Output {
        std::vector<float> filtered;
        std::vector<float> unfiltered; ///< the input sample at the centre of each
        std::vector<int> clipped;      ///< places of outputs whose input reached the clip level
    };

    explicit Decimator(int factor);

    int factor() const { return factor_; }
    /// The input position that output 0 is centred on.
    double first_centre() const { return (length_ - 1) / 2.0; }
    /// The gain at a frequency in cycles per input sample.
    double gain(double frequency) const;
    /// The slope of the gain's logarithm, at a frequency in cycles per output sample.
    double tilt(double frequency) const;
    /// The gain at `tuned` over that at a `nearby` frequency, both in cycles per output sample.
    double gain_ratio(double tuned, double nearby) const;

    /// Sets `output` to what `count` more samples complete. A clip level of zero is none.
    void process(const float* input, size_t count, float clip_level, Output& output);

    void reset();

private:
    void filter(const float* window, int first, int stop, float clip_level, Output& output) const;

    int factor_;
    int length_;
    double curvature_; ///< of the gain
    /// The taps as five rows, each for `factor_` samples, after zeros that fill up whole vectors.
    int row_length_;
    volk::vector<float> rows_;
    int padding_; ///< samples before a window that are read too, with zero weight
    std::vector<float> tail_;
};

} // namespace gridfreq
