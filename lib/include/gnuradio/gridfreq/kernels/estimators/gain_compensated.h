// Park, Shin, Kim, Kim and Kim, eq. 13.
#pragma once

#include <gnuradio/gridfreq/kernels/estimators/cos_sin_estimator.h>

namespace gridfreq {

/// Eq. 12 is 0/0 four times a cycle. Summing its two sides over `pool` samples weights each
/// sample's quotient by its own denominator, and so by how well it is conditioned.
class GainCompensated : public CosSinEstimator {
public:
    GainCompensated(double sample_rate, double nominal, int pool)
        : CosSinEstimator(sample_rate, nominal, 1), centre_(std::tan(pi / per_cycle_)),
          sum_(require_range("pool", pool, 2, longest_window, "samples")) {
        memory += pool - 1;
        delay += (pool - 1) / 2.0;
    }

private:
    void estimate(const Complex* z, float* hertz, int count) override {
        vectorised([&] {
            for (int n = 0; n < count; ++n)
                sides_[n] = {std::abs(square(z[n].real()) - square(z[n - 1].real())),
                             std::abs(square(z[n].imag()) - square(z[n - 1].imag()))};
            sum_.process(sides_.data(), count);
            const auto half_step = [centre = centre_, sides = sides_.data()](int n) {
                return Complex(sides[n].imag(),
                               centre * std::sqrt(sides[n].real() * sides[n].imag()));
            };
            arguments(count, half_step, 2 * hertz_per_radian_, hertz);
        });
    }

    double centre_;
    MovingSum<Complex> sum_;
    Scratch<Complex> sides_; ///< eq. 12's numerator and denominator
};

} // namespace gridfreq
