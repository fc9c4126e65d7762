// From a receiver's complex samples round its centre frequency to I and Q round zero.
#pragma once

#include <gnuradio/gridfreq/kernels/prefilters/resampler.h>

#include <array>
#include <optional>

namespace gridfreq {

class IqMixer {
public:
    IqMixer(double sample_rate, double centre_frequency, double nominal);

    /// Outputs for each input: more than one where the rate is too low to hold the mains itself.
    int factor() const { return factor_; }
    /// Inputs that have no output yet, and the most that there are.
    double backlog() const { return backlog_ / static_cast<double>(factor_); }
    int look_ahead() const { return factor_ > 1 ? Resampler::lobes : 0; }

    void set_centre_frequency(double hertz);
    /// A small correction.
    void set_rate(double sample_rate);
    /// Forgets the past. The receiver's oscillator ran on for `seconds` after the last output.
    void skip(double seconds);

    /// Sets `output` to I and Q.
    void process(const std::complex<float>* samples, size_t count);

    std::array<std::vector<float>, 2> output;

private:
    void anchor();

    double sample_rate_, nominal_, centre_ = 0;
    int factor_;
    std::array<std::optional<Resampler>, 2> interpolators_;
    int64_t backlog_ = 0;
    /// The oscillator, set exactly now and then so that rounding does not add up.
    double turns_ = 0, turns_per_sample_ = 0;
    int since_anchor_ = 0;
    Complex phasor_, step_;
};

} // namespace gridfreq
