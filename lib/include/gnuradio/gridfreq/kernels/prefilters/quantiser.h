#pragma once

#include <gnuradio/gridfreq/kernels/stream_kernel.h>

#include <algorithm>

namespace gridfreq {

/// A two's-complement converter: rounds to the nearest step and clips.
class Quantiser : public StreamKernel {
public:
    Quantiser(int bits, double full_scale)
        : codes_(std::ldexp(1, require_range("bits", bits, 2, 24) - 1)),
          step_(require_range("full_scale", full_scale, 1e-30, 1e30) / codes_) {}

    void process(const float* const* in, float* const* out, int count) override {
        for (int n = 0; n < count; ++n)
            out[0][n] = step_ * std::clamp(std::nearbyint(in[0][n] / step_), -codes_, codes_ - 1);
    }

private:
    double codes_, step_;
};

} // namespace gridfreq
