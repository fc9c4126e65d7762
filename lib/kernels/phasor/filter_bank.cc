#include "kernels/phasor/filter_bank.h"

#include "kernels/phasor/class_m_weights.h"
#include <gnuradio/gridfreq/kernels/dsp/windows.h>

#include <algorithm>

namespace gridfreq {
namespace {

constexpr double tuning_step = 0.004;

const LowPass& low_pass_for(double nominal, double narrowing) {
    if (narrowing >= 1.6)
        return low_pass_slow;
    return nominal / narrowing >= 60 ? low_pass_60 : low_pass_50;
}

// Periods. Spends class P's spare latency on what the decimator folds down from above Nyquist.
constexpr double protection_taper = 0.35;

} // namespace

FilterBank::FilterBank(Profile profile, double nominal_period, double nominal, double report_rate,
                       const Decimator& decimator)
    : profile_(profile), nominal_period_(nominal_period),
      narrowing_(profile == Profile::measurement ? narrowing_for(nominal, report_rate) : 1),
      low_pass_(low_pass_for(nominal, narrowing_)), decimator_(decimator) {}

double FilterBank::low_pass_length(double period) const {
    // At low frequency the window grows, to keep DC and the second harmonic in its stop band.
    return low_pass_.reports * std::max(narrowing_ * nominal_period_, period / 2);
}

double FilterBank::longest_reach(double period) const {
    return (low_pass_length(period) + 3 * period) / 2 + 2 * most_lanes;
}

std::vector<double> FilterBank::prototype(double period) const {
    const auto average = matched_window(period);
    if (profile_ != Profile::measurement)
        return convolve(convolve(average, average),
                        cosine_window(protection_taper * period, {1, 1}));
    return convolve(average, cosine_window(low_pass_length(period), low_pass_.coefficients));
}

[[gnu::noinline]] const PhasorFilter& FilterBank::tuned_to(double frequency) {
    const int64_t bin = nearest(std::log(frequency * nominal_period_) / tuning_step);
    auto found = filters_.find(bin);
    if (found == filters_.end()) {
        const double tuning = std::exp(bin * tuning_step) / nominal_period_;
        found = filters_.try_emplace(bin, prototype(1 / tuning), tuning, decimator_).first;
    }
    return found->second;
}

const PhasorFilter& FilterBank::beside(const PhasorFilter& other) {
    if (!last_beside_ || last_beside_->frequency() != other.frequency())
        last_beside_ = &tuned_to(other.frequency());
    return *last_beside_;
}

bool FilterBank::covers(const PhasorFilter& filter, double frequency) {
    return std::abs(frequency - filter.frequency()) < 0.75 * tuning_step * frequency;
}

} // namespace gridfreq
