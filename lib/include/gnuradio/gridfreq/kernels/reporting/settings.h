// What a tracker is built for.
#pragma once

#include <algorithm>
#include <string>

namespace gridfreq {

enum class Profile { measurement, protection, record };

Profile profile_named(const std::string& name);

/// A limit in hertz for grids up to 60 Hz, in proportion above.
inline double for_nominal(double hertz, double nominal) {
    return hertz * std::max(1.0, nominal / 60);
}

inline double default_tolerance(double nominal) { return for_nominal(0.05, nominal); }

/// How many times longer a window is for slow reports. The lowest rate that the standard requires
/// is a sixth of nominal.
inline double narrowing_for(double nominal, double report_rate) {
    return std::clamp(nominal / report_rate, 1.0, 6.0);
}

struct TrackerSettings {
    double sample_rate;
    double nominal = 50;
    Profile profile = Profile::measurement;
    double report_rate = nominal;
    int phases = 1;
    double clip_level = 0;                         ///< zero for none
    double tolerance = default_tolerance(nominal); ///< hertz
    /// The one phase comes as two streams, I and Q, of which the positive frequencies count.
    bool is_quadrature = false;
};

} // namespace gridfreq
