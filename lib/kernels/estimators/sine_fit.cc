#include <gnuradio/gridfreq/kernels/estimators/sine_fit.h>

#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>

#include <algorithm>

namespace gridfreq {
namespace {

// A short window sees frequency only as curvature, and there is none at a zero crossing. This
// takes windows within 30 degrees of a crest.
constexpr double least_conditioning = 0.75;
constexpr double longest_hold = 3; // nominal cycles

} // namespace

SineFit::SineFit(double sample_rate, double nominal, int window, int iterations)
    : StreamKernel({1}, {1, 1, 1}), sample_rate_(require_sample_rate(sample_rate, nominal)),
      nominal_omega_(two_pi * nominal / sample_rate),
      window_(require_range("window", window, 4, 100000, "samples")),
      iterations_(require_range("iterations", iterations, 1, 50)),
      stride_(std::max(1, samples_per_cycle(sample_rate, nominal) / 16)),
      is_short_(window < sample_rate / nominal / 2), line_(std::max(window, 4 * stride_ + 1)) {
    const double cycle = sample_rate / nominal;
    const double mean_hold = is_short_ ? 0.13 * cycle : 0;
    delay = (window - 1) / 2.0 + mean_hold;
    phasor_delay = (window - 1) / 2.0;
    estimates_frequency(nominal);
    memory = window + cycle / 2;
}

double SineFit::first_guess(const double* newest) const {
    // Eq. 11 is 0/0 where the middle sample is near zero.
    const auto x = [&](int k) { return newest[(k - 4) * stride_]; };
    const double ratio = 3 * (2 * x(2) - x(0) - x(4)) / (2 * (x(1) + 4 * x(2) + x(3)));
    if (std::abs(x(2)) > 0.5 * std::abs(x(4) - x(0)) && ratio > 0 && ratio < 4)
        return std::sqrt(ratio) / stride_;
    return std::isnan(omega_) ? nominal_omega_ : omega_;
}

SineFit::Step SineFit::improve(const double* first, const Model& model) const {
    // About the centre the even and odd parts are orthogonal, which solves eq. 10 in closed form.
    double cc = 0, ss = 0, tcs = 0, ttcc = 0, ttss = 0, xc = 0, xs = 0, xtc = 0, xts = 0;
    const Complex half_step = std::polar(1.0, model.omega / 2), step = half_step * half_step;
    Complex rotor = window_ % 2 ? step : half_step;
    for (int low = window_ / 2 - 1, high = (window_ + 1) / 2; low >= 0;
         --low, ++high, rotor *= step) {
        const double t = (high - low) / 2.0, c = rotor.real(), s = rotor.imag();
        const double even = (first[high] + first[low]) / 2, odd = (first[high] - first[low]) / 2;
        cc += c * c;
        ss += s * s;
        tcs += t * c * s;
        ttcc += square(t * c);
        ttss += square(t * s);
        xc += even * c;
        xs += odd * s;
        xtc += odd * t * c;
        xts += even * t * s;
    }
    if (window_ % 2) {
        cc += 0.5;
        xc += first[window_ / 2] / 2;
    }
    const Model linear{xc / cc, xs / ss, model.omega};
    const Model& from = std::isnan(model.even) ? linear : model;
    const double even_information = ttss - tcs * tcs / cc, odd_information = ttcc - tcs * tcs / ss;
    const double information =
        square(from.even) * even_information + square(from.odd) * odd_information;
    const double change =
        (from.odd * (xtc - linear.odd * tcs) - from.even * (xts - linear.even * tcs)) / information;
    return {{linear.even + from.even * tcs / cc * change, linear.odd - from.odd * tcs / ss * change,
             model.omega + change},
            linear,
            information / ((square(from.even) + square(from.odd)) *
                           std::max(even_information, odd_information))};
}

SineFit::Model SineFit::fit(const double* newest) {
    const double* first = newest + 1 - window_;
    Step step = improve(first, {unknown, unknown, first_guess(newest)});
    if (!(square(step.at_same_omega.even) + square(step.at_same_omega.odd) > 0))
        return {unknown, unknown, omega_ = unknown};

    const auto is_usable = [&](const Step& step) {
        return step.conditioning > (is_short_ ? least_conditioning : 0.1) &&
               step.next.omega > 0.1 * nominal_omega_ && step.next.omega < 3 * nominal_omega_;
    };
    for (int iteration = 1; iteration < iterations_ && is_usable(step); ++iteration)
        step = improve(first, step.next);
    // On DC each step halves the frequency, and would never end.
    if (is_usable(step) && std::abs(step.next.omega / step.at_same_omega.omega - 1) < 0.1) {
        held_ = 0;
        omega_ = step.next.omega;
        return step.next;
    }
    if (++held_ * nominal_omega_ > longest_hold * two_pi)
        omega_ = unknown;
    return step.at_same_omega.omega == omega_
               ? step.at_same_omega
               : improve(first, {unknown, unknown, omega_}).at_same_omega;
}

void SineFit::process(const float* const* in, float* const* out, int count) {
    const double* x = line_.push(in[0], count);
    for (int n = 0; n < count; ++n, ++position_) {
        const Model model = fit(x + n);
        out[0][n] = model.omega * sample_rate_ / two_pi;
        if (out[1])
            out[1][n] = std::sqrt((square(model.even) + square(model.odd)) / 2);
        if (out[2]) {
            const double reference = nominal_omega_ * (position_ - (window_ - 1) / 2.0);
            out[2][n] = std::remainder(arctangent(-model.odd, model.even) - reference, two_pi);
        }
    }
}

} // namespace gridfreq
