#include <gnuradio/gridfreq/kernels/dsp/sinc_interpolator.h>

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

#include <numeric>

namespace gridfreq {
namespace {

// A straight line between taps this close is right to about a millionth.
constexpr double phases_per_lobe = 512;

double windowed_sinc(double lobe, int lobes) {
    const double u = pi * lobe / lobes;
    if (std::abs(u) >= pi)
        return 0;
    const double nuttall =
        0.355768 + 0.487396 * std::cos(u) + 0.144232 * std::cos(2 * u) + 0.012604 * std::cos(3 * u);
    return lobe == 0 ? 1 : nuttall * std::sin(pi * lobe) / (pi * lobe);
}

} // namespace

SincInterpolator::SincInterpolator(double stretch, int lobes) : half_(std::ceil(stretch * lobes)) {
    const int phases = std::ceil(phases_per_lobe / stretch);
    std::vector<double> taps(2 * half_);
    for (int phase = 0; phase <= phases; ++phase) {
        for (int n = 0; n < 2 * half_; ++n)
            taps[n] = windowed_sinc((n + 1 - half_ - static_cast<double>(phase) / phases) / stretch,
                                    lobes);
        const double sum = std::accumulate(taps.begin(), taps.end(), 0.0);
        for (double& tap : taps)
            tap /= sum;
        phases_.emplace_back(taps);
    }
}

float SincInterpolator::at(const History& history, double position) const {
    const int64_t whole = static_cast<int64_t>(position);
    const double phase = (position - whole) * (phases_.size() - 1);
    const int index = static_cast<int>(phase);
    const float* window = history.at(whole + 1 - half_);
    const float first = phases_[index].apply(window);
    return phase == index ? first
                          : first + static_cast<float>(phase - index) *
                                        (phases_[index + 1].apply(window) - first);
}

} // namespace gridfreq
