// One DFT bin over the last whole cycles, for each sample.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/moving_sum.h>
#include <gnuradio/gridfreq/kernels/stream_kernel.h>

namespace gridfreq {

class SlidingDft {
public:
    SlidingDft(int per_cycle, int cycles)
        : length_(per_cycle * require_range("cycles", cycles, 1, longest_window / per_cycle)),
          sum_(length_), per_cycle_(per_cycle), rotor_(per_cycle + StreamKernel::slice) {
        for (size_t n = 0; n < rotor_.size(); ++n) {
            const double angle = two_pi * (n % per_cycle) / per_cycle;
            rotor_[n] = std::polar(2.0 / length_, -angle);
            back_.push_back(std::polar(1.0, angle + pi / per_cycle));
        }
    }

    int length() const { return length_; }

    /// Peak phasors against a cosine that peaks at sample 0. They stand still at the bin's centre.
    void phasors(const float* x, int count, Complex* out) {
        transform(x, count, out, [](Complex sum, int) { return sum; });
    }

    /// The outputs of the FIR filters cos and sin of 2 pi (k + 1/2) / N, as real and imaginary
    /// parts. The half sample makes one even and the other odd, so they are in exact quadrature.
    void cos_sin(const float* x, int count, Complex* out) {
        transform(x, count, out,
                  [back = back_.data() + phase_](Complex sum, int n) { return sum * back[n]; });
    }

private:
    template <typename Finish>
    void transform(const float* x, int count, Complex* out, Finish finish) {
        vectorised([&] {
            const Complex* rotor = rotor_.data() + phase_;
            for (int n = 0; n < count; ++n)
                out[n] = rotor[n] * static_cast<double>(x[n]);
            sum_.process(out, count);
            for (int n = 0; n < count; ++n) {
                // Pure DC leaves rounding errors that turn at exactly the bin's frequency.
                const bool is_dc =
                    square(out[n].real()) + square(out[n].imag()) < 1e-22 * square(x[n]);
                const Complex value = finish(out[n], n);
                out[n] = {is_dc ? 0 : value.real(), is_dc ? 0 : value.imag()};
            }
            phase_ = (phase_ + count) % per_cycle_;
        });
    }

    int length_;
    MovingSum<Complex> sum_;
    int per_cycle_, phase_ = 0;
    std::vector<Complex> rotor_, back_;
};

} // namespace gridfreq
