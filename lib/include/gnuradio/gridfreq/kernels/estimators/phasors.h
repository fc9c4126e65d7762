// The recursive DFT phasor and the positive sequence (Estimation of System Frequency, lecture 37).
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/sliding_dft.h>

namespace gridfreq {

inline Complex positive_sequence(Complex a, Complex b, Complex c) {
    const Complex third_turn(-0.5, 0.86602540378443865);
    return (a + third_turn * b + std::conj(third_turn) * c) * (1.0 / 3);
}

/// RMS phasors against a nominal cosine that peaks at sample 0.
class DftPhasor : public StreamKernel {
public:
    DftPhasor(double sample_rate, double nominal)
        : StreamKernel({1}, {2}), dft_(require_stride(sample_rate, nominal, 1), 1) {
        quantities = {"phasor"};
        memory = dft_.length();
        delay = (memory - 1) / 2;
    }

    void process(const float* const* in, float* const* out, int count) override {
        dft_.phasors(in[0], count, phasors_.data());
        for (int n = 0; n < count; ++n) {
            out[0][2 * n] = phasors_[n].real() * (1 / sqrt2);
            out[0][2 * n + 1] = phasors_[n].imag() * (1 / sqrt2);
        }
    }

private:
    SlidingDft dft_;
    Scratch<Complex> phasors_;
};

class PositiveSequence : public StreamKernel {
public:
    PositiveSequence() : StreamKernel({2, 2, 2}, {2}) {}

    void process(const float* const* in, float* const* out, int count) override {
        for (int n = 0; n < 2 * count; n += 2) {
            const auto phase = [&](int k) { return Complex(in[k][n], in[k][n + 1]); };
            const Complex sequence = positive_sequence(phase(0), phase(1), phase(2));
            out[0][n] = sequence.real();
            out[0][n + 1] = sequence.imag();
        }
    }
};

} // namespace gridfreq
