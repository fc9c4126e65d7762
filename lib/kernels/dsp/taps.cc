#include <gnuradio/gridfreq/kernels/dsp/taps.h>

#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <algorithm>
#include <cstring>

namespace gridfreq {
namespace {

// Half of a short VOLK product's time goes to adding up its lanes one by one. Up to this length it
// pays to run four windows together and add their lanes in one go.
constexpr size_t longest_short = 1024;

using Lanes = float __attribute__((vector_size(Taps::simd_block * sizeof(float))));
using Quad = float __attribute__((vector_size(4 * sizeof(float))));

void apply_four(const float* taps, size_t length, const float* const (&windows)[4],
                float (&sums)[4]) {
    Lanes products[4] = {};
    for (size_t k = 0; k < length; k += Taps::simd_block) {
        Lanes weights, samples;
        std::memcpy(&weights, taps + k, sizeof weights);
        for (int i = 0; i < 4; ++i) {
            std::memcpy(&samples, windows[i] + k, sizeof samples);
            products[i] += weights * samples;
        }
    }
    Quad q[4];
    for (int i = 0; i < 4; ++i) {
        const Lanes& p = products[i];
        q[i] = (Quad{p[0], p[1], p[2], p[3]} + Quad{p[4], p[5], p[6], p[7]}) +
               (Quad{p[8], p[9], p[10], p[11]} + Quad{p[12], p[13], p[14], p[15]});
    }
    const auto lane = [&](int k) { return Quad{q[0][k], q[1][k], q[2][k], q[3][k]}; };
    const Quad total = (lane(0) + lane(1)) + (lane(2) + lane(3));
    std::memcpy(sums, &total, sizeof sums);
}

} // namespace

void Taps::apply(const float* window, ptrdiff_t stride, int count, float* sums) const {
    if (taps_.size() > longest_short) {
        for (int n = 0; n < count; ++n)
            sums[n] = apply(window + n * stride);
        return;
    }
    vectorised([=, taps = taps_.data(), length = taps_.size(), first = window - padding_] {
        for (int n = 0; n < count; n += 4) {
            const auto at = [&](int i) { return first + std::min(n + i, count - 1) * stride; };
            float four[4];
            apply_four(taps, length, {at(0), at(1), at(2), at(3)}, four);
            if (n + 4 <= count)
                std::memcpy(sums + n, four, sizeof four);
            else
                std::copy_n(four, count - n, sums + n);
        }
    });
}

} // namespace gridfreq
