// FIR taps laid out for VOLK.
#pragma once

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <vector>

namespace gridfreq {

/// VOLK finishes a remainder one sample at a time, so zeros in front fill up a whole SIMD block.
/// Complex taps are two of these: VOLK 2.5's complex-by-real product crashes on unaligned input.
class Taps {
public:
    static constexpr int simd_block = 16;

    Taps() = default;
    explicit Taps(const std::vector<double>& taps)
        : padding_((simd_block - taps.size() % simd_block) % simd_block), taps_(padding_, 0) {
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

    /// `count` windows, `stride` samples apart.
    void apply(const float* window, ptrdiff_t stride, int count, float* sums) const;

private:
    int padding_ = 0;
    volk::vector<float> taps_;
};

} // namespace gridfreq
