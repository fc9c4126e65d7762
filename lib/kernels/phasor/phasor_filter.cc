#include "kernels/phasor/phasor_filter.h"

#include <gnuradio/gridfreq/kernels/dsp/windows.h>

#include <algorithm>

namespace gridfreq {
namespace {

/// The argument of a number that is usually close to the positive real axis.
double small_angle(Complex z) {
    const double tangent = z.imag() / z.real();
    if (!(z.real() > 0 && std::abs(tangent) < 0.03))
        return std::arg(z);
    const double t2 = tangent * tangent;
    return tangent * (1 - t2 * (1.0 / 3 - t2 * 0.2));
}

/// Two windows at once, since each addition waits for the one before.
template <typename W>
std::array<Complex, 2> apply(const float* cosine, const float* sine, int length, const float* first,
                             const float* second) {
    constexpr int parts = W::floats < most_lanes ? 2 : 1;
    typename W::Floats sums[parts][4] = {};
    for (int start = 0; start < length; start += parts * W::floats) {
        for (int part = 0, k = start; part < parts; ++part, k += W::floats) {
            const auto c = W::load(cosine + k), s = W::load(sine + k);
            const auto x = W::load(first + k), y = W::load(second + k);
            sums[part][0] += c * x;
            sums[part][1] += s * x;
            sums[part][2] += c * y;
            sums[part][3] += s * y;
        }
    }
    const auto total = [&](int n) {
        return W::sum(parts > 1 ? sums[0][n] + sums[parts - 1][n] : sums[0][n]);
    };
    return {Complex(total(0), total(1)), Complex(total(2), total(3))};
}

} // namespace

PhasorFilter::PhasorFilter(const std::vector<double>& prototype, double frequency,
                           const Decimator& front_end)
    // Phase differences over half a period null what is left of the image at twice the frequency.
    : frequency_(frequency), half_length_(prototype.size() / 2),
      spacing_(nearest(0.5 / frequency)), tilt_{front_end.tilt(frequency) /
                                                square(two_pi * spacing_)},
      untwist_(std::polar(1.0, -two_pi * frequency * spacing_)), prototype_(prototype) {
    const double front_end_gain = front_end.gain(frequency / front_end.factor());
    cosine_.resize(whole_vectors(prototype.size()) - prototype.size());
    sine_ = cosine_;
    for (int n = -half_length_; n <= half_length_; ++n) {
        const double weight = prototype[n + half_length_];
        variance_ += weight * n * n;
        const Complex tap = weight * 2 / front_end_gain * std::polar(1.0, -two_pi * frequency * n);
        cosine_.push_back(tap.real());
        sine_.push_back(tap.imag());
        if (n >= 0)
            half_taps_.emplace_back(tap);
    }
}

Estimate PhasorFilter::estimate(const std::array<const float*, max_channels>& x, int channels,
                                const Complex* known) const {
    std::array<Complex, 2> pair;
    const auto filter_pair = [&](int offset) {
        vectorised([&](auto width) {
            const auto of_channel = [&](int k) {
                const float* first = x[k] + offset - padding();
                return apply<decltype(width)>(cosine_.data(), sine_.data(), cosine_.size(), first,
                                              first + spacing_);
            };
            pair = of_channel(0);
            if (channels == 1)
                return;
            const auto beta = of_channel(1);
            for (int n = 0; n < 2; ++n)
                pair[n] = 0.5 * (pair[n] + Complex(-beta[n].imag(), beta[n].real()));
        });
    };
    if (!known)
        filter_pair(0);
    const Complex early = known ? *known : pair[0];
    filter_pair(spacing_);
    const auto [middle, late] = pair;
    const double before = small_angle(middle * std::conj(early) * untwist_);
    const double after = small_angle(late * std::conj(middle) * untwist_);
    const double per_sample = 1.0 / spacing_, per_radian = per_sample * (1 / two_pi);
    const double scale = std::norm(middle) > 0 ? per_sample / (2 * std::norm(middle)) : 0;
    const double rise = (std::norm(middle) - std::norm(early)) * scale,
                 next_rise = (std::norm(late) - std::norm(middle)) * scale;
    const double slope = (rise + next_rise) / 2;
    return {middle,
            slope,
            (next_rise - rise) * per_sample - square(slope),
            frequency_ + (before + after) * per_radian / 2 +
                tilt_.correction(std::norm(early), std::norm(middle), std::norm(late)),
            (after - before) * per_radian * per_sample,
            late};
}

std::vector<double> PhasorFilter::frequency_weights() const {
    std::vector<double> span(2 * spacing_ + 1, 0.5 / spacing_);
    span.front() = span.back() = 0.25 / spacing_;
    return convolve(prototype_, span);
}

Complex PhasorFilter::corrected(Complex phasor, double frequency, double rocof) const {
    const double droop = square(two_pi * (frequency - frequency_)) * variance_ / 2;
    // A flat-topped window has no ramp bias to speak of, and this term would distort modulation.
    return phasor * Complex(1 + droop, -pi * rocof * std::max(variance_, 0.0));
}

} // namespace gridfreq
