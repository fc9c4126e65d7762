#include "kernels/supervision/comb.h"

#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <cstring>

namespace gridfreq {

void Repetition::add(int channel, const float* now, const float* before, int length,
                     bool has_previous) {
    vectorised([&] {
        double new_mismatch = 0, new_energy = 0, new_sum = 0, new_product = 0, new_slope = 0;
        const int first_slope = has_previous ? 0 : 1;
#pragma omp simd simdlen(8) reduction(+ : new_mismatch, new_energy, new_sum, new_product, new_slope)
        for (int n = 0; n < length; ++n) {
            const double difference = now[n] - before[n], previous = now[n - 1] - before[n - 1];
            const double both = now[n] + before[n];
            const double slope = n >= first_slope ? both - (now[n - 1] + before[n - 1]) : 0;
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
    });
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
    // Whole vectors, by starting early; the waveform's lead-in covers that at its very start.
    const int padded = (count + 7) / 8 * 8, early = padded - count;
    if (store_.size() < 3 * static_cast<size_t>(padded) + 8)
        store_.resize(3 * padded + 8);
    float* const store = store_.data() + 8; // Repetition reads one value before each
    if (period != period_)
        splines_ = Splines({0, period / 2, period, 1.5 * period});
    period_ = period;
    vectorised([=, &splines = splines_, &result = peak] {
#pragma omp simd simdlen(8)
        for (int n = 0; n < padded; ++n) {
            const float* at = x + (n - early);
            const float newest = splines.read(0, at), a_period_ago = splines.read(2, at);
            const float rest =
                (newest - a_period_ago) + (splines.read(1, at) - splines.read(3, at));
            store[n] = newest;
            store[padded + n] = a_period_ago;
            store[2 * padded + n] = rest;
        }
        // Sizes order as their bit patterns do, and a maximum of integers vectorises.
        int32_t largest = 0;
        for (int n = 0; n < padded; ++n) {
            int32_t bits;
            std::memcpy(&bits, store + 2 * padded + n, sizeof bits);
            largest = std::max(largest, bits & (n < early ? 0 : INT32_MAX));
        }
        std::memcpy(&result, &largest, sizeof result);
    });
    has_previous = early > 0;
    now = store + early;
    before = now + padded;
    residual = before + padded;
}

} // namespace gridfreq
