// Micheletti's Gauss-Newton fit of a sinusoid to the last few samples.
#pragma once

#include <gnuradio/gridfreq/kernels/stream_kernel.h>

namespace gridfreq {

/// Outputs are frequency, RMS magnitude and angle, the last two at the window's centre.
class SineFit : public StreamKernel {
public:
    SineFit(double sample_rate, double nominal, int window, int iterations);
    void process(const float* const* in, float* const* out, int count) override;

private:
    /// even * cos(omega t) + odd * sin(omega t), with t in samples from the window's centre.
    struct Model {
        double even, odd, omega;
    };
    struct Step {
        Model next;
        Model at_same_omega;
        double conditioning; ///< what the window says about omega, as a share of the most it can
    };

    double first_guess(const double* newest) const;
    Step improve(const double* first, const Model& model) const;
    Model fit(const double* newest);

    double sample_rate_, nominal_omega_;
    int window_, iterations_, stride_;
    bool is_short_; ///< than half a cycle, so that it may lack a crest
    DelayLine line_;
    double omega_ = unknown;
    int64_t held_ = 0, position_ = 0;
};

} // namespace gridfreq
