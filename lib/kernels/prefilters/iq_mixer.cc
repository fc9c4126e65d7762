#include <gnuradio/gridfreq/kernels/prefilters/iq_mixer.h>

namespace gridfreq {
namespace {

constexpr int samples_between_anchors = 1024;
constexpr double flat_band = 0.3; // of the rate, on each side, through the interpolator

} // namespace

IqMixer::IqMixer(double sample_rate, double centre_frequency, double nominal)
    : sample_rate_(require_range("sample_rate", sample_rate, require_nominal(nominal), fastest_rate,
                                 "samples/s")),
      nominal_(nominal),
      factor_(sample_rate < 6 * nominal ? std::ceil(16 * nominal / sample_rate) : 1) {
    set_centre_frequency(centre_frequency);
    skip(0);
}

void IqMixer::set_centre_frequency(double hertz) {
    const double reach = sample_rate_ * (factor_ > 1 ? flat_band : 0.5);
    centre_ = require_range("for the mains to be in the band, centre_frequency", hertz,
                            nominal_ - reach, nominal_ + reach, "Hz");
    anchor();
}

void IqMixer::set_rate(double sample_rate) {
    sample_rate_ = sample_rate;
    anchor();
}

void IqMixer::skip(double seconds) {
    turns_ += std::fmod(centre_ * seconds, 1);
    anchor();
    backlog_ = 0;
    for (auto& interpolator : interpolators_)
        if (factor_ > 1)
            interpolator.emplace(1, factor_);
}

void IqMixer::anchor() {
    turns_ = std::fmod(turns_ + since_anchor_ * turns_per_sample_, 1);
    since_anchor_ = 0;
    turns_per_sample_ = centre_ / (sample_rate_ * factor_);
    phasor_ = std::polar(1.0, two_pi * turns_);
    step_ = std::polar(1.0, two_pi * turns_per_sample_);
}

void IqMixer::process(const std::complex<float>* samples, size_t count) {
    backlog_ += count * factor_;
    for (size_t part = 0; part < 2; ++part) {
        std::vector<float>& values = output[part];
        values.resize(count);
        for (size_t n = 0; n < count; ++n)
            values[n] = part ? samples[n].imag() : samples[n].real();
        if (auto& interpolator = interpolators_[part]) {
            interpolator->push(values.data(), count);
            values.resize(backlog_);
            values.resize(interpolator->pull(values.data(), backlog_));
        }
    }
    auto& [i, q] = output;
    backlog_ -= i.size();
    for (size_t n = 0; n < i.size() && centre_ != 0; ++n) {
        const Complex mixed = Complex(i[n], q[n]) * phasor_;
        i[n] = mixed.real();
        q[n] = mixed.imag();
        phasor_ *= step_;
        if (++since_anchor_ == samples_between_anchors)
            anchor();
    }
}

} // namespace gridfreq
