#include "kernels/record/beats.h"

#include "kernels/record/goertzel.h"
#include "kernels/record/phase_series.h"
#include "kernels/record/thresholds.h"
#include "kernels/supervision/thresholds.h"

#include <algorithm>

namespace gridfreq::record {
namespace {

constexpr int longest = 48 * points_per_cycle, steps_in_window = 3;
constexpr int most_bins = 24;
constexpr double farthest = 0.45; // of the frequency; from there on tones count as ripple
constexpr int fewest_beats = 2;
constexpr double lobe_width = 35.0 / 18; // bins; the bell's noise bandwidth

std::array<Complex, most_bins> bins_of(const Vector& values, const Vector& twice_cosines) {
    std::array<double, most_bins> padded{};
    std::copy(twice_cosines.begin(), twice_cosines.end(), padded.begin());
    return goertzel(values, padded);
}

} // namespace

Beats::Beats(const PhaseSeries& series)
    : length_(std::min(series.size() - 2, longest)), step_(std::max(length_ / steps_in_window, 1)),
      first_centre_(series.position_of(length_ / 2.0)), spacing_(step_ * series.hop) {
    const double cycles = static_cast<double>(length_) / points_per_cycle;
    slow_bins_ =
        std::max<int>(std::ceil(gridfreq::threshold::fastest_swing * cycles), fewest_beats) - 1;
    for (int bin = 1; bin <= farthest * cycles; ++bin)
        twice_cosines_.push_back(2 * std::cos(two_pi * bin / length_));
    if (twice_cosines_.size() <= slow_bins_)
        return;
    for (int n = 0; n < length_; ++n) // scaled so that a bin holds a tone's amplitude
        window_.push_back(bell(2 * (n + 0.5) / length_ - 1) * 16 / (3 * length_));

    std::vector<Vector> found;
    const int last = series.size() - 2 - length_;
    for (int first = 0; first < last + step_; first += step_)
        found.push_back(tones_in(series, std::min(first, last)));
    // A window hardly sees its own ends, so its neighbours count too.
    const int count = found.size();
    spectra_.resize(count);
    for (int k = 0; k < count; ++k) {
        for (int near = std::max(k - 1, 0); near <= std::min(k + 1, count - 1); ++near) {
            spectra_[k].resize(std::max(spectra_[k].size(), found[near].size()));
            for (size_t bin = 0; bin < found[near].size(); ++bin)
                spectra_[k][bin] = std::max(spectra_[k][bin], found[near][bin]);
        }
    }
}

Vector Beats::tones_in(const PhaseSeries& series, int first) const {
    // Second differences, or a swing's side lobes would bury the rest.
    const auto bins_in = [&](const Vector& values) {
        Vector bends(length_);
        for (int n = 0; n < length_; ++n)
            bends[n] = window_[n] *
                       (values[first + n] - 2 * values[first + n + 1] + values[first + n + 2]);
        return bins_of(bends, twice_cosines_);
    };
    const auto phase = bins_in(series.phase), level = bins_in(series.log_amplitude);
    const double noise =
        series.noise[first + length_ / 2] * 4 * lobe_width * points_per_cycle / length_;
    Vector tones;
    for (size_t bin = 0; bin < twice_cosines_.size(); ++bin) {
        const double of_level = std::norm(level[bin]);
        const double out_of_step = square((phase[bin] * std::conj(level[bin])).imag()) / of_level;
        const double added = std::min(out_of_step, of_level) / square(2 - twice_cosines_[bin]);
        if (added > threshold::beat_over_noise * noise) {
            tones.resize(bin + 1);
            tones[bin] = added / lobe_width;
        }
    }
    if (tones.size() <= slow_bins_)
        return {};
    // In a power swing the slow beat is the signal itself, and the rest are its harmonics. A
    // shorter window cannot tell that from a tone.
    const auto fast = tones.begin() + slow_bins_;
    const double slow = *std::max_element(tones.begin(), fast);
    if (length_ == longest && slow > square(threshold::power_swing) &&
        slow > threshold::swing_over_harmonic * *std::max_element(fast, tones.end()))
        return {};
    std::fill(tones.begin(), fast, 0);
    return tones;
}

int Beats::spectrum_at(double position) const {
    if (spectra_.empty())
        return -1;
    const int k =
        std::clamp<int>(nearest((position - first_centre_) / spacing_), 0, spectra_.size() - 1);
    return spectra_[k].empty() ? -1 : k;
}

double Beats::peak_through(const Vector& filter, int spectrum) const {
    const auto gains = bins_of(filter, twice_cosines_);
    double power = 0;
    for (size_t bin = 0; bin < spectra_[spectrum].size(); ++bin)
        power += spectra_[spectrum][bin] * std::norm(gains[bin]);
    return std::sqrt(power);
}

} // namespace gridfreq::record
