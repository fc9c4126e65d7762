#pragma once

#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <cmath>
#include <cstddef>

namespace gridfreq {

/// Whether any sample is on a rail at plus or minus `level`.
inline bool reaches(const float* samples, ptrdiff_t count, float level) {
    int found = 0;
    vectorised([=, &found] {
        int any = 0;
#pragma omp simd reduction(| : any)
        for (ptrdiff_t n = 0; n < count; ++n)
            any |= std::abs(samples[n]) >= level;
        found = any;
    });
    return found;
}

} // namespace gridfreq
