#include "kernels/supervision/comb.h"

#include "kernels/dsp/largest.h"
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

namespace gridfreq {

void Repetition::add(int channel, const float* now, const float* before, int length,
                     bool has_previous) {
    const int first = has_previous ? 0 : 1;
    if (first > 0 && length > 0) { // it has no slope
        mismatch += square(1.0 * now[0] - before[0]);
        energy += square(1.0 * now[0] + before[0]);
        sum[channel] += 1.0 * now[0] + before[0];
    }
    vectorised([&](auto width) {
        using W = decltype(width);
        static constexpr double counted[16] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
        typename W::Doubles mismatches{}, energies{}, sums{}, products{}, slopes{};
        for (int n = length - W::doubles; n + W::doubles > first; n -= W::doubles) {
            const auto a = W::widened(now + n), b = W::widened(before + n);
            const auto c = W::widened(now + n - 1), d = W::widened(before + n - 1);
            const auto mask = W::load(counted + 8 + std::min(n - first, 0));
            const auto difference = (a - b) * mask, both = (a + b) * mask,
                       slope = both - (c + d) * mask;
            mismatches += difference * difference;
            energies += both * both;
            sums += both;
            products += (difference + (c - d)) * slope;
            slopes += slope * slope;
        }
        mismatch += W::sum(mismatches);
        energy += W::sum(energies);
        sum[channel] += W::sum(sums);
        lag_product += W::sum(products);
        slope_energy += W::sum(slopes);
    });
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
    // Whole vectors, by starting early; the waveform's lead-in covers that at its very start.
    const int padded = (count + 7) / 8 * 8, early = padded - count;
    if (store_.size() < 3 * static_cast<size_t>(padded) + Repetition::lead)
        store_.resize(3 * padded + Repetition::lead);
    float* const store = store_.data() + Repetition::lead;
    if (period != period_)
        splines_ = Splines({0, period / 2, period, 1.5 * period});
    period_ = period;
    vectorised([&](auto width) {
        using W = std::conditional_t<(decltype(width)::floats > padding + 1), Width<256>,
                                     decltype(width)>;
        for (int n = 0; n < padded; n += W::floats) {
            const float* at = x + (n - early);
            const auto read = [&](int i) {
                return splines_.read(i, at, [](const float* from) { return W::load(from); });
            };
            const auto newest = read(0), a_period_ago = read(2);
            W::store(store + n, newest);
            W::store(store + padded + n, a_period_ago);
            W::store(store + 2 * padded + n, (newest - a_period_ago) + (read(1) - read(3)));
        }
        std::fill_n(store + 2 * padded, early, 0);
        peak = largest_size(padded, [rest = store + 2 * padded](int n) { return rest[n]; });
    });
    has_previous = early > 0;
    now = store + early;
    before = now + padded;
    residual = before + padded;
}

} // namespace gridfreq
