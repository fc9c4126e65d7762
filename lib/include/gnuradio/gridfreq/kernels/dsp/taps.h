// FIR taps laid out for VOLK.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <vector>

namespace gridfreq {

/// VOLK finishes a remainder one sample at a time, so zeros in front fill up a whole SIMD block.
class Taps {
public:
    explicit Taps(const std::vector<double>& taps)
        : padding_(whole_vectors(taps.size()) - taps.size()), taps_(padding_, 0) {
        taps_.insert(taps_.end(), taps.begin(), taps.end());
    }

    /// How many samples before the window are read too, and must be finite.
    int padding() const { return padding_; }

    float apply(const float* window) const {
        float sum;
        // Always the unaligned variant, so that rounding does not depend on where a buffer starts.
        volk_32f_x2_dot_prod_32f_u(&sum, window - padding_, taps_.data(), taps_.size());
        return sum;
    }

private:
    int padding_ = 0;
    volk::vector<float> taps_;
};

} // namespace gridfreq
