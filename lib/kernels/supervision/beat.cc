#include "kernels/supervision/beat.h"

#include "kernels/supervision/thresholds.h"

#include <utility>

namespace gridfreq {
namespace {

// Bins on each side, of the squared Hann window. Its side lobes keep out a strong tone that the
// filter stops.
constexpr int main_lobe = 3;

struct Bin {
    Complex frequency, amplitude; ///< the amplitude's slope, as the frequency that it would match
};

/// Goertzel's recursion, for a vector of bins at once. The phase that it leaves is the same for
/// both series.
template <typename W>
void transform(const double* frequency, const double* amplitude, int count, const Complex* turns,
               int bins, Bin* found) {
    constexpr int together = 2, lanes = together * W::doubles; // each step waits for the last
    for (int first = 0; first < bins; first += lanes) {
        double twice_cosine[lanes] = {}, last[2][lanes], before[2][lanes];
        const int used = std::min(lanes, bins - first);
        for (int k = 0; k < used; ++k)
            twice_cosine[k] = 2 * turns[first + k].real();
        typename W::Doubles now[2][together] = {}, then[2][together] = {};
        for (int n = 0; n < count; ++n)
            for (int series = 0; series < 2; ++series)
                for (int k = 0; k < together; ++k)
                    then[series][k] =
                        std::exchange(now[series][k],
                                      ((series ? amplitude : frequency)[n] - then[series][k]) +
                                          W::load(twice_cosine + k * W::doubles) * now[series][k]);
        for (int series = 0; series < 2; ++series) {
            for (int k = 0; k < together; ++k) {
                W::store(last[series] + k * W::doubles, now[series][k]);
                W::store(before[series] + k * W::doubles, then[series][k]);
            }
        }
        for (int k = 0; k < used; ++k)
            found[first + k] = {last[0][k] - before[0][k] * turns[first + k],
                                last[1][k] - before[1][k] * turns[first + k]};
    }
}

} // namespace

double beat_between(const PointSeries& points, int oldest_age, int newest_age,
                    double noise_density) {
    const Responses& responses = points.responses();
    std::array<double, PointSeries::memory> level, point, slope, frequency, amplitude;
    points.read(oldest_age, newest_age, point.data(), level.data());
    const int count = oldest_age - newest_age - 3;
    const double swing = threshold::fastest_swing * responses.tuning() * responses.stride();
    const int lowest = std::ceil(swing * count),
              highest = std::min(responses.highest_modulation() * count,
                                 responses.stop_band() * count - main_lobe);
    std::vector<Complex> turns(count, 1);
    const Complex step = std::polar(1.0, -two_pi / count);
    for (int n = 1; n <= count / 2; ++n)
        turns[count - n] = std::conj(turns[n] = turns[n - 1] * step);
    std::vector<Bin> bins(std::max(highest + 1 - lowest, 0));
    vectorised([&, per_radian = 1 / (two_pi * responses.stride())](auto width) {
        for (int n = 1; n < count + 3; ++n) { // half the logarithm of the ratio, by its series
            const double rise = (level[n + 1] - level[n - 1]) / (level[n + 1] + level[n - 1]);
            slope[n] = rise * (1 + square(rise) / 3) * per_radian;
        }
        // Second differences, or a swing's side lobes would bury the rest.
        for (int n = 0; n < count; ++n) {
            const double window = square(1 - turns[n].real());
            frequency[n] = window * (point[n + 1] - 2 * point[n + 2] + point[n + 3]);
            amplitude[n] = window * (slope[n + 1] - 2 * slope[n + 2] + slope[n + 3]);
        }
        transform<decltype(width)>(frequency.data(), amplitude.data(), count, turns.data() + lowest,
                                   bins.size(), bins.data());
    });
    for (size_t k = 0; k < bins.size(); ++k) {
        // To a power that sums over the bins: the window's is 35/8, and each bin has a mirror.
        const double scale =
            1 / (count * std::sqrt(35.0 / 16) * 2 * (1 - turns[lowest + k].real()));
        bins[k] = {bins[k].frequency * scale, bins[k].amplitude * scale};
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
