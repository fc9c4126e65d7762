#pragma once

#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>
#include <gnuradio/gridfreq/kernels/dsp/sliding_dft.h>

namespace gridfreq {

/// A base for estimators that work on successive outputs of the cos and sin filters.
class CosSinEstimator : public StreamKernel {
public:
    void process(const float* const* in, float* const* out, int count) final {
        dft_.cos_sin(in[0], count, filtered_.data() + 1);
        estimate(filtered_.data() + 1, out[0], count);
        filtered_[0] = filtered_[count];
    }

protected:
    CosSinEstimator(double sample_rate, double nominal, int cycles)
        : per_cycle_(samples_per_cycle(sample_rate, nominal)),
          hertz_per_radian_(sample_rate / two_pi), dft_(per_cycle_, cycles) {
        estimates_frequency(nominal);
        memory = dft_.length() + 1;
        delay = dft_.length() / 2.0;
        filtered_[0] = unknown;
    }

    /// z[-1] exists too.
    virtual void estimate(const Complex* z, float* hertz, int count) = 0;

    const int per_cycle_;
    const double hertz_per_radian_;

private:
    SlidingDft dft_;
    Scratch<Complex> filtered_;
};

} // namespace gridfreq
