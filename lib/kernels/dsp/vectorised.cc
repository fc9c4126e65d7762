#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace gridfreq {
namespace {

int chosen_vector_bits() {
    const char* const asked = std::getenv("GRIDFREQ_VECTOR_BITS");
    if (!asked || !*asked)
        return widest_vector_bits();
    for (const int bits : {128, 256, 512})
        if (asked == std::to_string(bits))
            return std::min(bits, widest_vector_bits());
    std::fputs("gridfreq: GRIDFREQ_VECTOR_BITS must be 128, 256 or 512, and is ignored\n", stderr);
    return widest_vector_bits();
}

} // namespace

int widest_vector_bits() {
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return 512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return 256;
#endif
    return 128;
}

int vector_bits = chosen_vector_bits();

} // namespace gridfreq
