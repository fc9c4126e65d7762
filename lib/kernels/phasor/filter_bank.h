// The phasor filter of each profile, at every tuning.
#pragma once

#include "kernels/phasor/phasor_filter.h"
#include <gnuradio/gridfreq/kernels/reporting/settings.h>

#include <map>

namespace gridfreq {

/// A sum of cosines over a length in report intervals.
struct LowPass {
    double reports;
    std::vector<double> coefficients;
};

/// Filters on a grid of frequencies, each designed when first needed.
class FilterBank {
public:
    /// Class M's filter narrows as the report rate falls below nominal.
    FilterBank(Profile profile, double nominal_period, double nominal, double report_rate,
               const Decimator& decimator);

    /// A bound on what any filter up to this period reads before its centre.
    double longest_reach(double period) const;

    /// The filter nearest to a frequency in cycles a sample.
    const PhasorFilter& tuned_to(double frequency);
    /// This bank's filter at the tuning of another's.
    const PhasorFilter& beside(const PhasorFilter& other);
    /// How many times longer than at one report a cycle the window is.
    double narrowing() const { return narrowing_; }
    /// Whether a filter is near enough to a frequency for full accuracy.
    static bool covers(const PhasorFilter& filter, double frequency);

private:
    double low_pass_length(double period) const;
    std::vector<double> prototype(double period) const;

    Profile profile_;
    double nominal_period_, narrowing_;
    const LowPass& low_pass_;
    const Decimator& decimator_;
    std::map<int64_t, PhasorFilter> filters_;
    const PhasorFilter* last_beside_ = nullptr;
};

} // namespace gridfreq
