// What a polynomial of some degree may miss, judged by one of the terms after it.
#pragma once

#include "kernels/record/phase_series.h"
#include "kernels/record/thresholds.h"

namespace gridfreq::record {

/// The coefficient of a power of the time in points, in the phase of a grid that swings by 0.1 Hz
/// at 2 Hz.
inline double lively_coefficient(int power) {
    constexpr double swing = 0.002, rate = 0.04; // as shares of the frequency
    double coefficient = swing / rate;
    for (int factor = 1; factor <= power; ++factor)
        coefficient *= two_pi * rate / points_per_cycle / factor;
    return coefficient;
}

/// The square of what to allow for a term that was found `score` standard errors from zero, in
/// those errors.
inline double left_out(double score, double error, double lively) {
    const double plausible = square(lively) / (square(lively) + square(error));
    const double likely = threshold::likely_term + threshold::unlikely_term * (1 - plausible);
    const double evident = square(square(score)) / (square(square(score)) + square(square(likely)));
    return square(threshold::bias_factor * evident * score) +
           square(threshold::hidden_factor) * plausible;
}

} // namespace gridfreq::record
