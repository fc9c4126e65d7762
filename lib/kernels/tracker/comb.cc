#include "kernels/tracker/comb.h"

namespace gridfreq {

const float* Excerpt::read(const Waveform& waveform, int channel, int64_t first, int64_t last,
                           const Tone& tone) {
    const float* samples = waveform.channel[channel].at(first);
    if (!tone)
        return samples;
    auto& copy = copy_[channel];
    copy.resize(last - first + 1);
    const Complex step = std::polar(1.0, tone.omega);
    Complex value =
        tone.amplitude[channel] * std::polar(1.0, tone.omega * (first - tone.reference));
    for (size_t n = 0; n < copy.size(); ++n, value *= step)
        copy[n] = samples[n] - value.real();
    return copy.data();
}

void read_delayed(const float* x, double delay, int count, float* __restrict out) {
    const int whole = static_cast<int>(delay);
    const float f = delay - whole, g = 1 - f;
    const auto outer = [](float u) { return u * u * u * u * u / 120; };
    const auto middle = [](float u) {
        return (1 + u * (5 + u * (10 + u * (10 + u * (5 - 5 * u))))) / 120;
    };
    const auto inner = [](float u) {
        return (26 + u * (50 + u * (20 + u * (-20 + u * (-20 + 10 * u))))) / 120;
    };
    const float spline[] = {0,        0,         outer(g), middle(g), inner(g),
                            inner(f), middle(f), outer(f), 0,         0};
    float w[8];
    for (int k = 0; k < 8; ++k)
        w[k] = (spline[k] + 2 * spline[k + 1] + spline[k + 2]) / 4;
    x -= whole;
    for (int n = 0; n < count; ++n)
        out[n] = (w[0] * x[n] + w[1] * x[n - 1]) + (w[2] * x[n - 2] + w[3] * x[n - 3]) +
                 (w[4] * x[n - 4] + w[5] * x[n - 5]) + (w[6] * x[n - 6] + w[7] * x[n - 7]);
}

void Repetition::add(int channel, const float* now, const float* before, int length) {
    double new_mismatch = 0, new_energy = 0, new_sum = 0, new_product = 0, new_slope = 0;
#pragma omp simd reduction(+ : new_mismatch, new_energy, new_sum, new_product, new_slope)
    for (int n = 0; n < length; ++n) {
        // Element -1 exists: callers start one sample early, for the slope.
        const double difference = now[n] - before[n], previous = now[n - 1] - before[n - 1];
        const double both = now[n] + before[n];
        const double slope = both - (now[n - 1] + before[n - 1]);
        new_mismatch += difference * difference;
        new_energy += both * both;
        new_sum += both;
        new_product += (difference + previous) * slope;
        new_slope += slope * slope;
    }
    mismatch += new_mismatch;
    energy += new_energy;
    sum[channel] += new_sum;
    lag_product += new_product;
    slope_energy += new_slope;
    if (channel == 0)
        count += length;
}

double Repetition::ac_energy() const {
    const double ac = energy - (square(sum[0]) + square(sum[1])) / count;
    // Below this share of the DC, what varies is float32 rounding.
    return ac > 1e-12 * energy ? (ac + mismatch) / 2 : mismatch / 2;
}

double Repetition::aperiodicity() const {
    const double ac = ac_energy();
    return ac > 0 ? mismatch / ac : 1;
}

double Repetition::period_correction() const {
    return slope_energy > 0 ? -lag_product / slope_energy : 0;
}

double Repetition::level(int channels) const { return std::sqrt(ac_energy() / (count * channels)); }

Complex Comb::response(double omega, double period) {
    const double spline =
        (66 + 52 * std::cos(omega) + 2 * std::cos(2 * omega)) / 120 * square(std::cos(omega / 2));
    return std::polar(spline, -omega * spline_delay) * (1.0 - std::polar(1.0, -omega * period)) *
           (1.0 + std::polar(1.0, -omega * period / 2));
}

void Comb::process(const float* x, double period, int count) {
    if (now.size() < static_cast<size_t>(count))
        for (auto* buffer : {&now, &before, &residual, &half_, &three_halves_})
            buffer->resize(count);
    read_delayed(x, 0, count, now.data());
    read_delayed(x, period / 2, count, half_.data());
    read_delayed(x, period, count, before.data());
    read_delayed(x, 1.5 * period, count, three_halves_.data());
    for (int n = 0; n < count; ++n)
        residual[n] = (now[n] - before[n]) + (half_[n] - three_halves_[n]);
}

} // namespace gridfreq
