#include "kernels/record/samples.h"

#include "kernels/record/thresholds.h"

#include <algorithm>
#include <cstring>

namespace gridfreq::record {
namespace {

/// The integral of the tent that interpolates between samples.
double edge(double u) {
    return u <= -1 ? 0 : u < 0 ? square(1 + u) / 2 : u < 1 ? 1 - square(1 - u) / 2 : 1;
}

constexpr int dropped_bits = 52 - 11; // of a double's mantissa

uint64_t tuning_of(double period) {
    uint64_t bits;
    std::memcpy(&bits, &period, sizeof bits);
    return ((bits >> (dropped_bits - 1)) + 1) >> 1;
}

/// exp(-2 pi j n / period), and the sums of it and of its square before each n.
struct Rotors {
    double period = 0;
    std::vector<double> real, imaginary;
    std::vector<Complex> sums, square_sums;
};

const Rotors& rotors_for(double period) {
    thread_local std::array<Rotors, 64> kept;
    Rotors& rotors = kept[tuning_of(period) % kept.size()];
    if (rotors.period != period) {
        rotors = {period, {}, {}, {0}, {0}};
        const Complex step = std::polar(1.0, -two_pi / period);
        for (Complex rotor = 1; rotors.real.size() < period + 4; rotor *= step) {
            rotors.real.push_back(rotor.real());
            rotors.imaginary.push_back(rotor.imag());
            rotors.sums.push_back(rotors.sums.back() + rotor);
            rotors.square_sums.push_back(rotors.square_sums.back() + rotor * rotor);
        }
    }
    return rotors;
}

/// Hann-weighted DFTs of coarse samples at even steps of frequency.
class Bank {
public:
    /// Frequencies are multiples of nominal.
    Bank(double per_cycle, int length, double lowest, double highest, double step)
        : length_(length), lowest_(lowest - step), step_(step) {
        for (int n = 0; n < length; ++n)
            window_.push_back(square(std::sin(pi * (n + 1) / (length + 1))));
        for (double f = lowest_; f < highest + 1.5 * step; f += step, ++bins_)
            for (int n = 0; n < length; ++n)
                rotors_.emplace_back(std::polar(window_[n], -two_pi * f * n / per_cycle));
    }

    double strongest(const std::vector<std::complex<float>>& coarse, double centre) const {
        const int first =
            std::clamp<int>(nearest(centre - length_ / 2.0), 0, coarse.size() - length_);
        std::complex<float> mean = 0;
        for (int n = 0; n < length_; ++n)
            mean += coarse[first + n] * static_cast<float>(window_[n] * 2 / (length_ + 1));
        std::vector<double> power(bins_);
        for (int bin = 0; bin < bins_; ++bin) {
            std::complex<float> sum = 0;
            for (int n = 0; n < length_; ++n)
                sum += (coarse[first + n] - mean) * rotors_[bin * length_ + n];
            power[bin] = std::norm(Complex(sum)) + 1e-300;
        }
        int best = 0;
        double best_score = 0;
        for (int bin = 1; bin + 1 < bins_; ++bin) {
            const double f = lowest_ + bin * step_;
            const double score =
                power[bin] * (std::abs(f - 1) < 0.25 ? 1 : threshold::fundamental_share);
            if (power[bin] >= power[bin - 1] && power[bin] > power[bin + 1] && score > best_score)
                best = bin, best_score = score;
        }
        if (best == 0)
            return unknown;
        const double below = std::log(power[best - 1] / power[best]),
                     above = std::log(power[best + 1] / power[best]);
        return lowest_ + step_ * (best + (below - above) / (below + above) / 2);
    }

private:
    int length_, bins_ = 0;
    double lowest_, step_;
    std::vector<double> window_;
    std::vector<std::complex<float>> rotors_;
};

} // namespace

double tuned_period(double period) {
    const uint64_t bits = tuning_of(period) << dropped_bits;
    std::memcpy(&period, &bits, sizeof bits);
    return period;
}

Sequences cycle_phasor(const Samples& samples, double centre, double period) {
    const Rotors& rotors = rotors_for(period = tuned_period(period));
    const double low = centre - period / 2, high = centre + period / 2;
    const int first = std::max<int>(std::floor(low), 0),
              count = std::min<int>(std::ceil(high), samples.size - 1) - first + 1;
    std::array<Complex, 2> z{};
    std::array<double, 2> mean{};
    for (int k = 0; k < samples.channels; ++k) {
        const float* x = samples.x[k] + first;
        double real = 0, imaginary = 0, sum = 0;
#pragma omp simd reduction(+ : real, imaginary, sum)
        for (int n = 0; n < count; ++n) {
            real += rotors.real[n] * x[n];
            imaginary += rotors.imaginary[n] * x[n];
            sum += x[n];
        }
        z[k] = {real, imaginary};
        mean[k] = sum;
    }
    // Two samples at each end lie partly outside the cycle.
    Complex offset = rotors.sums[count], image = rotors.square_sums[count];
    double total = count;
    for (int n = 0; n < count; n = n == 1 ? std::max(count - 2, 2) : n + 1) {
        const double outside = 1 - edge(first + n - low) + edge(first + n - high);
        const Complex rotor(rotors.real[n], rotors.imaginary[n]), weighted = outside * rotor;
        total -= outside;
        offset -= weighted;
        image -= weighted * rotor;
        for (int k = 0; k < samples.channels; ++k) {
            z[k] -= weighted * static_cast<double>(samples.x[k][first + n]);
            mean[k] -= outside * samples.x[k][first + n];
        }
    }
    const Complex to_centre = std::polar(1.0, two_pi * (centre - first) / period);
    // A period that is not a whole number of samples lets a little DC and image through.
    image /= total;
    for (int k = 0; k < samples.channels; ++k) {
        const Complex plain = (z[k] - offset * (mean[k] / total)) * (2 / total);
        z[k] = (plain - image * std::conj(plain)) / (1 - std::norm(image)) * to_centre;
    }
    return sequences_of(z, samples.channels);
}

double ac_power(const float* x, int size, Span span) {
    const int first = std::clamp<int>(nearest(span.from), 0, size - 1),
              stop = std::clamp<int>(nearest(span.to), first + 1, size);
    double sum = 0, squares = 0;
    for (int n = first; n < stop; ++n) {
        const double value = static_cast<double>(x[n]) - x[first];
        sum += value;
        squares += value * value;
    }
    return squares / (stop - first) - square(sum / (stop - first));
}

PeriodTrack::PeriodTrack(const Samples& samples, double nominal_period)
    : step(nominal_period / 2),
      periods(static_cast<size_t>(samples.size / step) + 1, nominal_period) {
    const int factor = std::max(1, static_cast<int>(nominal_period / 7));
    std::vector<std::complex<float>> coarse(samples.size / factor);
    for (size_t n = 0; n < coarse.size() * factor; ++n)
        coarse[n / factor] +=
            std::complex(samples.x[0][n], samples.channels == 2 ? samples.x[1][n] : 0) /
            static_cast<float>(1000 * factor);
    const double per_cycle = nominal_period / factor;
    const auto length = [&](double cycles) {
        return std::min<int>(cycles * per_cycle, coarse.size());
    };
    if (length(4) < 6)
        return;
    const Bank quick(per_cycle, length(4), 0.375, 2.1, 0.125),
        slow(per_cycle, length(16), 0.16, 0.75, 1.0 / 32);
    for (size_t k = 0; k < periods.size(); k += 3) {
        const double centre = (k + 1) * step / factor;
        double frequency = quick.strongest(coarse, centre);
        if (!(frequency > 0.6) && length(16) > length(4))
            frequency = slow.strongest(coarse, centre);
        if (!std::isnan(frequency))
            set({k * step, (k + 2) * step}, std::max(nominal_period / frequency, 2.9));
    }
}

size_t PeriodTrack::index_of(double position) const {
    return std::clamp<int64_t>(nearest(position / step), 0, periods.size() - 1);
}

void PeriodTrack::set(Span span, double period) {
    std::fill(&periods[index_of(span.from)], &periods[index_of(span.to)] + 1, period);
}

} // namespace gridfreq::record
