// An arctangent that compilers can vectorise. VOLK's is not accurate enough for a millihertz.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

namespace gridfreq {

/// For tangents up to that of 22.5 degrees.
template <typename Real>
Real small_arctangent(Real t) {
    const Real t2 = t * t;
    const Real series =
        (((Real(8.05374449538e-2) * t2 - Real(1.38776856032e-1)) * t2 + Real(1.99777106478e-1)) *
             t2 -
         Real(3.33329491539e-1));
    return t + t * t2 * series;
}

/// As std::atan2 to a relative 3e-8, but NaN where there is no angle: at (0, 0).
template <typename Real>
Real arctangent(Real y, Real x) {
    const Real across = std::abs(x), up = std::abs(y), half_turn = pi;
    const bool is_steep = up > across;
    const Real small = is_steep ? across : up, large = is_steep ? up : across;
    const bool is_turned = small > Real(sqrt2 - 1) * large; // by 45 degrees, for a short polynomial
    const Real t = (is_turned ? small - large : small) / (is_turned ? small + large : large);
    Real angle = small_arctangent(t) + (is_turned ? half_turn / 4 : 0);
    angle = is_steep ? half_turn / 2 - angle : angle;
    angle = x < 0 ? half_turn - angle : angle;
    return y < 0 ? -angle : angle;
}

/// `scale` times the arguments of `value(0)` and on, which are usually all small.
template <typename Value>
void arguments(int count, Value value, double scale, float* out) {
    int64_t large = 0;
    for (int n = 0; n < count; ++n) {
        const Complex z = value(n);
        large += std::abs(z.imag()) <= (sqrt2 - 1) * z.real() ? 0 : 1;
        out[n] = scale * small_arctangent(z.imag() / z.real());
    }
    for (int n = 0; n < count && large > 0; ++n)
        out[n] = scale * arctangent(value(n).imag(), value(n).real());
}

/// The angle from one phasor to the next.
inline double turn(Complex from, Complex to) {
    return arctangent(to.imag() * from.real() - to.real() * from.imag(),
                      to.real() * from.real() + to.imag() * from.imag());
}

} // namespace gridfreq
