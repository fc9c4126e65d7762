// Values between samples, for comparing a waveform with itself.
#pragma once

#include <array>

namespace gridfreq {

/// What keeps a delayed read from needing future samples.
constexpr int spline_delay = 3;

/// How far before x[0] a read at this delay reaches.
inline int delayed_reach(double delay) { return static_cast<int>(delay) + 7; }

/// Reads a waveform at four fractional delays, smoothed by a quintic B-spline whose response hardly
/// depends on the fraction. Near Nyquist it does, and there lie the aliases of high harmonics, so a
/// double zero removes that band.
class Splines {
public:
    explicit Splines(const std::array<double, 4>& delays) {
        const auto outer = [](float u) { return u * u * u * u * u; };
        const auto middle = [](float u) {
            return 1 + u * (5 + u * (10 + u * (10 + u * (5 - 5 * u))));
        };
        const auto inner = [](float u) {
            return 26 + u * (50 + u * (20 + u * (-20 + u * (-20 + 10 * u))));
        };
#pragma omp simd
        for (int i = 0; i < 4; ++i) {
            whole_[i] = static_cast<int>(delays[i]);
            const float f = delays[i] - whole_[i], g = 1 - f;
            const float s0 = outer(g), s1 = middle(g), s2 = inner(g), s3 = inner(f), s4 = middle(f),
                        s5 = outer(f);
            const auto smoothed = [](float a, float b, float c) {
                return (a + 2 * b + c) * (1.0f / 480);
            };
            taps_[0][i] = smoothed(0, 0, s0);
            taps_[1][i] = smoothed(0, s0, s1);
            taps_[2][i] = smoothed(s0, s1, s2);
            taps_[3][i] = smoothed(s1, s2, s3);
            taps_[4][i] = smoothed(s2, s3, s4);
            taps_[5][i] = smoothed(s3, s4, s5);
            taps_[6][i] = smoothed(s4, s5, 0);
            taps_[7][i] = smoothed(s5, 0, 0);
        }
    }

    /// x[-delay - spline_delay] for delay number i. `load` reads a sample, or a vector of them.
    template <typename Load>
    auto read(int i, const float* x, Load load) const {
        const float* const newest = x - whole_[i];
        const auto half = [&](int k) {
            return taps_[k][i] * load(newest - k) + taps_[k + 1][i] * load(newest - k - 1) +
                   taps_[k + 2][i] * load(newest - k - 2) + taps_[k + 3][i] * load(newest - k - 3);
        };
        return half(0) + half(4);
    }

private:
    int whole_[4];
    float taps_[8][4];
};

/// Writes x[n - delay - spline_delay] for n from 0 to count - 1.
inline void read_delayed(const float* x, double delay, int count, float* __restrict out) {
    const Splines splines({delay, 0, 0, 0});
    for (int n = 0; n < count; ++n)
        out[n] = splines.read(0, x + n, [](const float* at) { return *at; });
}

} // namespace gridfreq
