#include "kernels/record/waveform_fit.h"

#include "kernels/record/polynomials.h"
#include "kernels/record/thresholds.h"

#include <algorithm>

namespace gridfreq::record {
namespace {

constexpr int most_orders = 15, most_terms = 5 + 2 * most_orders, most_passes = 8;
enum Term { offset, drift = 1, fundamental = 3, overtones = 5 };
constexpr double shortest_decay = 0.25, longest_decay = 16; // cycles
constexpr double least_bent = 2.75;                         // cycles

/// The sum of squares as a mean over a quarter of a cycle sees it; the same for white noise.
double slow_squares(const Vector& values, double period) {
    const size_t width = std::max<int>(nearest(period / 4), 1);
    double squares = 0, sum = 0;
    for (size_t n = 0; n < values.size(); ++n) {
        sum += values[n] - (n >= width ? values[n - width] : 0);
        squares += sum * sum;
    }
    return squares / width;
}

} // namespace

WaveformFit::WaveformFit(const Samples& samples, Span span, double period, bool odd_orders_only)
    : channels_(samples.channels), first_(std::max<int>(std::ceil(span.from - 1e-6), 0)),
      count_(std::min<int>(span.to + 1e-6, samples.size - 1) - first_ + 1),
      order_step_(1 + odd_orders_only), centre_(first_ + (count_ - 1) / 2.0), period_(period) {
    std::array<Vector, 2> left;
    for (int pass = 0; pass < most_passes; ++pass) {
        const int highest = std::clamp<int>(
            std::min(period_ / 2 + 0.1, order_step_ * (count_ - 8) / 2.8), 1, most_orders);
        bend_ = overtones + 2 * ((highest - 1) / order_step_);
        terms_ = bend_ + 2 * (count_ > least_bent * period_);
        if (count_ < terms_ + 3)
            return;
        factorise();
        for (int k = 0; k < channels_; ++k) {
            const Vector values(samples.x[k] + first_, samples.x[k] + first_ + count_);
            weights_[k] = solved(values);
            left[k] = left_by(values, weights_[k]);
            if (!odd_orders_only)
                add_decay(k, left[k]);
        }
        const auto of = [&](int term) {
            std::array<Complex, 2> z{};
            for (int k = 0; k < channels_; ++k)
                z[k] = {weights_[k][term], -weights_[k][term + 1]};
            return sequences_of(z, channels_).positive;
        };
        const double turn = (of(drift) / of(fundamental)).imag(); // radians over the span
        if (!std::isfinite(turn))
            return;
        if (std::abs(turn) < 1e-5 || pass == most_passes - 1) {
            if (std::abs(turn) < 0.02)
                measure_residual(left);
            return;
        }
        period_ = 1 / (1 / period_ + std::clamp(turn, -1.5, 1.5) / two_pi / count_);
        if (!(period_ > 2.5 && period_ < count_))
            return;
    }
}

void WaveformFit::terms_at(double position, double* terms) const {
    const Complex turn = std::polar(1.0, two_pi * (position - centre_) / period_);
    const Complex step = order_step_ == 1 ? turn : turn * turn,
                  drifting = turn * ((position - centre_) / count_);
    terms[offset] = 1;
    terms[drift] = drifting.real();
    terms[drift + 1] = drifting.imag();
    Complex rotor = turn;
    for (int term = fundamental; term < bend_; term += 2, rotor *= step) {
        terms[term] = rotor.real();
        terms[term + 1] = rotor.imag();
    }
    terms[bend_] = drifting.real() * (position - centre_) / count_;
    terms[bend_ + 1] = drifting.imag() * (position - centre_) / count_;
}

void WaveformFit::factorise() {
    columns_.resize(terms_ * count_);
    std::array<double, most_terms> terms;
    for (int n = 0; n < count_; ++n) {
        terms_at(first_ + n, terms.data());
        for (int i = 0; i < terms_; ++i)
            columns_[i * count_ + n] = terms[i];
    }
    lower_.assign(terms_ * terms_, 0); // Cholesky's factor of the normal equations
    // An infinite diagonal leaves out a term that the others hold already, as at half the rate.
    for (int i = 0; i < terms_; ++i) {
        for (int j = 0; j <= i; ++j) {
            const double sum = dot(&columns_[i * count_], &columns_[j * count_], count_) -
                               dot(&lower_[i * terms_], &lower_[j * terms_], j);
            lower_[i * terms_ + j] = i > j        ? sum / lower_[j * terms_ + j]
                                     : sum > 1e-6 ? std::sqrt(sum)
                                                  : unlimited;
        }
    }
}

WaveformFit::Vector WaveformFit::solved(const Vector& values) const {
    Vector x(terms_);
    for (int i = 0; i < terms_; ++i)
        x[i] = (dot(&columns_[i * count_], values.data(), count_) -
                dot(&lower_[i * terms_], x.data(), i)) /
               lower_[i * terms_ + i];
    for (int i = terms_; i-- > 0;) {
        x[i] /= lower_[i * terms_ + i];
        for (int j = 0; j < i; ++j)
            x[j] -= lower_[i * terms_ + j] * x[i];
    }
    return x;
}

WaveformFit::Vector WaveformFit::left_by(const Vector& values, const Vector& weights) const {
    Vector left = values;
    for (int i = 0; i < terms_; ++i)
        subtract(left, weights[i], &columns_[i * count_]);
    return left;
}

void WaveformFit::add_decay(int channel, Vector& left) {
    Vector weights, own;
    const auto gain_of = [&](double log_cycles) {
        const double step = std::exp(-1 / (std::exp(log_cycles) * period_));
        Vector decay(count_, 1);
        for (int n = 1; n < count_; ++n)
            decay[n] = decay[n - 1] * step;
        weights = solved(decay);
        own = left_by(decay, weights);
        return square(dot(own, left)) / dot(own, own);
    };
    const double squares = dot(left, left), spare = count_ - terms_ - 2;
    const auto is_evident = [&](double gain) {
        return gain * spare > threshold::decay_evidence * (squares - gain);
    };
    decay_size_[channel] = 0;
    if (!is_evident(std::max(gain_of(std::log(0.5)), gain_of(std::log(3)))))
        return;
    // A golden-section search.
    constexpr double golden = 0.381966;
    double low = std::log(shortest_decay), high = std::log(longest_decay);
    double best = low + golden * (high - low), best_gain = gain_of(best);
    while (high - low > 0.005) {
        const double other = low + high - best, gain = gain_of(other);
        (other > best) == (gain > best_gain) ? low = std::min(best, other)
                                             : high = std::max(best, other);
        if (gain > best_gain)
            best = other, best_gain = gain;
    }
    gain_of(best);
    const double size = dot(own, left) / dot(own, own);
    Vector rest = left;
    subtract(rest, size, own.data());
    if (best_gain * spare < threshold::decay_evidence * slow_squares(rest, period_))
        return; // an interharmonic, whose first swing a quick decay resembles
    left = std::move(rest);
    decay_size_[channel] = size;
    decay_time_[channel] = std::exp(best) * period_;
    subtract(weights_[channel], size, weights.data());
}

void WaveformFit::measure_residual(const std::array<Vector, 2>& left) {
    double squares = 0, slow = 0, steps = 0;
    for (int k = 0; k < channels_; ++k) {
        squares += dot(left[k], left[k]);
        slow += slow_squares(left[k], period_);
        for (int n = 1; n < count_; ++n)
            steps += square(left[k][n] - left[k][n - 1]) / 2;
    }
    spare_ = channels_ * (count_ - terms_);
    residual_ = std::sqrt(squares / spare_);
    colour_ = std::max(slow / (squares + 1e-300), 1.0);
    white_share_ = std::min(steps / (squares + 1e-300), 1.0);
    slow_residual_ = std::sqrt(std::max(slow - 2 * steps, 0.0) / (period_ / 4) / spare_);
}

double WaveformFit::cycle_variance(bool of_white_noise) const {
    const double few = 1 + 2 * std::sqrt(colour_ / spare_); // Student's widening, roughly
    // A decay is much like a drift of the fundamental, the more so the shorter the span.
    const double shared =
        decay_size_[0] != 0 || decay_size_[1] != 0 ? 1 + square(3.5 * period_ / count_) : 1;
    return shared * square(residual_ * few) * (of_white_noise ? white_share_ : colour_) * 2 /
           period_ / channels_;
}

double WaveformFit::frequency_error() const {
    // The two drift terms' variances are the squares of columns of the factor's inverse.
    double variance = 0;
    for (const int term : {int{drift}, drift + 1}) {
        Vector x(terms_);
        for (int i = term; i < terms_; ++i)
            x[i] = ((i == term) - dot(&lower_[i * terms_], x.data(), i)) / lower_[i * terms_ + i];
        variance = std::max(variance, dot(x, x));
    }
    return std::sqrt(variance * cycle_variance() * period_ / 2) / std::abs(phasor_at(centre_)) /
           two_pi / count_;
}

Complex WaveformFit::phasor_at(double position) const {
    std::array<Complex, 2> z{};
    for (int k = 0; k < channels_; ++k) {
        const Vector& w = weights_[k];
        z[k] = Complex(w[fundamental], -w[fundamental + 1]) +
               Complex(w[drift], -w[drift + 1]) * ((position - centre_) / count_);
        if (terms_ > bend_)
            z[k] += Complex(w[bend_], -w[bend_ + 1]) * square((position - centre_) / count_);
    }
    return sequences_of(z, channels_).positive *
           std::polar(1.0, two_pi * (position - centre_) / period_);
}

double WaveformFit::error_at(const Samples& samples, int position) const {
    std::array<double, most_terms> terms;
    terms_at(position, terms.data());
    double squares = 0;
    for (int k = 0; k < channels_; ++k)
        squares += square(samples.x[k][position] - dot(terms.data(), weights_[k].data(), terms_) -
                          decay_at(k, position));
    return std::sqrt(squares);
}

double WaveformFit::harmonics_at(int channel, double position) const {
    std::array<double, most_terms> terms;
    terms_at(position, terms.data());
    return dot(terms.data() + overtones, weights_[channel].data() + overtones, bend_ - overtones);
}

double WaveformFit::decay_at(int channel, double position) const {
    return decay_size_[channel] == 0
               ? 0
               : decay_size_[channel] * std::exp((first_ - position) / decay_time_[channel]);
}

} // namespace gridfreq::record
