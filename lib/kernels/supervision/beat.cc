#include "kernels/supervision/beat.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

// Bins on each side, of the squared Hann window. Its side lobes keep out a strong tone that the
// filter stops.
constexpr int main_lobe = 3;

struct Bin {
    Complex frequency, amplitude; ///< the amplitude's slope, as the frequency that it would match
};

} // namespace

double beat_between(const PointSeries& points, int oldest_age, int newest_age,
                    double noise_density) {
    const Responses& responses = points.responses();
    // Second differences, or a swing's side lobes would bury the rest.
    const int count = oldest_age - newest_age - 3;
    std::vector<double> frequency, amplitude;
    for (int age = oldest_age - 1; age > newest_age; --age) {
        frequency.push_back(points.frequency(age));
        amplitude.push_back(std::log(points.amplitude(age - 1) / points.amplitude(age + 1)) /
                            (2 * two_pi * responses.stride()));
    }
    std::vector<Complex> turns(count, 1);
    const Complex step = std::polar(1.0, -two_pi / count);
    for (int n = 1; n < count; ++n)
        turns[n] = turns[n - 1] * step;
    for (auto* series : {&frequency, &amplitude})
        for (int n = 0; n < count; ++n)
            (*series)[n] = square(1 - turns[n].real()) *
                           ((*series)[n] - 2 * (*series)[n + 1] + (*series)[n + 2]);

    const double swing = threshold::fastest_swing * responses.tuning() * responses.stride();
    const int lowest = std::ceil(swing * count),
              highest = std::min(responses.highest_modulation() * count,
                                 responses.stop_band() * count - main_lobe);
    std::vector<Bin> bins;
    for (int k = lowest; k <= highest; ++k) {
        Bin bin;
        for (int n = 0, turn = 0; n < count; ++n, turn += k - (turn + k >= count ? count : 0)) {
            bin.frequency += frequency[n] * turns[turn];
            bin.amplitude += amplitude[n] * turns[turn];
        }
        // To a power that sums over the bins: the window's is 35/8, and each bin has a mirror.
        const double scale = 1 / (count * std::sqrt(35.0 / 16) * 2 * (1 - turns[k].real()));
        bins.push_back({bin.frequency * scale, bin.amplitude * scale});
    }

    double power = 0;
    for (int k = 0; k < static_cast<int>(bins.size()); ++k) {
        double of_frequency = 0, of_amplitude = 0, in_step = 0;
        for (int near = std::max(k - 1, 0); near <= k + 1 && near < static_cast<int>(bins.size());
             ++near) {
            of_frequency += std::norm(bins[near].frequency) / 3;
            of_amplitude += std::norm(bins[near].amplitude) / 3;
            in_step += (bins[near].frequency * std::conj(bins[near].amplitude)).real() / 3;
        }
        const double place = static_cast<double>(lowest + k) / count;
        const double added =
            of_amplitude > 0 ? std::min(of_frequency - square(in_step) / of_amplitude, of_amplitude)
                             : 0;
        power += square(responses.relative_gain(place)) *
                 (added - 2 * noise_density * responses.noise_density(place) / count);
    }
    return std::sqrt(std::max(power, 0.0));
}

} // namespace gridfreq
