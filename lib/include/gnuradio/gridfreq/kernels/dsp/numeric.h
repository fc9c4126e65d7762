// Constants, small helpers and parameter checks shared by all kernels.
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gridfreq {

using Complex = std::complex<double>;

constexpr double pi = 3.14159265358979323846;
constexpr double two_pi = 2 * pi;
constexpr double sqrt2 = 1.41421356237309504880;
constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr double fastest_rate = 1e7; ///< samples/s

/// A sample index before any other, with room to do arithmetic on it.
constexpr int64_t never = std::numeric_limits<int64_t>::min() / 2;

constexpr double square(double x) { return x * x; }

/// The nearest integer; unlike std::llround it compiles to a few instructions.
inline int64_t nearest(double x) { return static_cast<int64_t>(x + std::copysign(0.5, x)); }

/// Turns to radians in [-pi, pi].
inline double wrapped_angle(double turns) {
    return std::isnan(turns) ? turns : two_pi * (turns - nearest(turns));
}

/// Returns the value, or throws what Python sees as ValueError.
template <typename T>
T require_range(const std::string& name, T value, double low, double high,
                const std::string& unit = "") {
    if (value >= low && value <= high)
        return value;
    std::ostringstream message;
    message.precision(10);
    message << name << " must be from " << low << " to " << high << (unit.empty() ? "" : " ")
            << unit << ", got " << value;
    throw std::invalid_argument(message.str());
}

inline double require_nominal(double nominal) {
    return require_range("nominal", nominal, 1, 10000, "Hz");
}

/// Below six samples a cycle, twice nominal cannot be told from its own image.
inline double require_sample_rate(double sample_rate, double nominal) {
    return require_range("sample_rate", sample_rate, 6 * require_nominal(nominal), fastest_rate,
                         "samples/s");
}

/// The nearest whole number of samples in a nominal cycle.
inline int samples_per_cycle(double sample_rate, double nominal) {
    require_range("sample_rate", sample_rate, 4 * require_nominal(nominal), fastest_rate,
                  "samples/s");
    return nearest(sample_rate / nominal);
}

/// How many samples lie between two of the `per_cycle` that a method needs in a nominal cycle.
inline int require_stride(double sample_rate, double nominal, int per_cycle) {
    const double stride = samples_per_cycle(sample_rate, nominal) / static_cast<double>(per_cycle);
    if (std::abs(nearest(stride) * per_cycle * nominal / sample_rate - 1) < 1e-9)
        return nearest(stride);
    std::ostringstream message;
    message.precision(10);
    message << "sample_rate must be a multiple of " << per_cycle * nominal << " samples/s, got "
            << sample_rate << "; put a resampler in front";
    throw std::invalid_argument(message.str());
}

inline int require_phases(int phases) {
    if (phases != 1 && phases != 3)
        throw std::invalid_argument("phases must be 1 or 3, got " + std::to_string(phases));
    return phases;
}

} // namespace gridfreq
