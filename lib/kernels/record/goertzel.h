// A few bins of a series' spectrum, by Goertzel's recurrence.
#pragma once

#include "kernels/record/polynomials.h"

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

namespace gridfreq::record {

/// Each bin is given by twice the cosine of its radians a point. The phase that is left depends
/// only on the bin and the number of values.
template <size_t count>
std::array<Complex, count> goertzel(const Vector& values,
                                    const std::array<double, count> twice_cosines) {
    std::array<double, count> last{}, before{};
    vectorised([&] {
        for (const double value : values) {
#pragma omp simd
            for (size_t k = 0; k < count; ++k) {
                const double next = value - before[k] + twice_cosines[k] * last[k];
                before[k] = last[k];
                last[k] = next;
            }
        }
    });
    std::array<Complex, count> bins;
    for (size_t k = 0; k < count; ++k) {
        const double cosine = twice_cosines[k] / 2;
        bins[k] = {last[k] - cosine * before[k], std::sqrt(1 - square(cosine)) * before[k]};
    }
    return bins;
}

} // namespace gridfreq::record
