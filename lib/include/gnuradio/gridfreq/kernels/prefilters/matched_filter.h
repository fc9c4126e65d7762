#pragma once

#include <gnuradio/gridfreq/kernels/dsp/sliding_dft.h>

namespace gridfreq {

/// The cos and the sin FIR over whole cycles, each with unit gain at nominal.
class MatchedFilter : public StreamKernel {
public:
    MatchedFilter(double sample_rate, double nominal, int cycles, bool with_sine)
        : StreamKernel({1}, std::vector<int>(with_sine ? 2 : 1, 1)),
          dft_(samples_per_cycle(sample_rate, nominal), cycles) {
        memory = dft_.length();
        delay = (memory - 1) / 2;
    }

    void process(const float* const* in, float* const* out, int count) override {
        dft_.cos_sin(in[0], count, filtered_.data());
        for (int n = 0; n < count; ++n)
            out[0][n] = filtered_[n].real();
        if (outputs.size() > 1 && out[1])
            for (int n = 0; n < count; ++n)
                out[1][n] = filtered_[n].imag();
    }

private:
    SlidingDft dft_;
    Scratch<Complex> filtered_;
};

} // namespace gridfreq
