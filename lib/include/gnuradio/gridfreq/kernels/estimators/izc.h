// Integrated zero crossings (Asnin, Backmutsky and Sedlachek, section 2.2).
#pragma once

#include <gnuradio/gridfreq/kernels/estimators/cos_sin_estimator.h>

namespace gridfreq {

/// A period runs between two crossings in the same direction, so there is a new one every half.
class Izc : public CosSinEstimator {
public:
    Izc(double sample_rate, double nominal, int cycles)
        : CosSinEstimator(sample_rate, nominal, cycles) {
        memory += 1.5 * per_cycle_;
        delay += 0.75 * per_cycle_ - 0.5;
        forget();
    }

private:
    static constexpr int longest_period = 6; // nominal cycles

    void estimate(const Complex* z, float* hertz, int count) override {
        const int oldest = longest_period * per_cycle_ / 2;
        for (int n = 0; n < count; ++n) {
            // Most samples change nothing.
            const int from = n, stop = std::min(count - 1, n + oldest - age_);
            for (const float held = hertz_; n < stop && z[n - 1].imag() * z[n].imag() > 0; ++n)
                hertz[n] = held;
            age_ += n - from;
            const double before = z[n - 1].imag(), after = z[n].imag();
            if (!(std::abs(before) + std::abs(after) > 0) || ++age_ > oldest)
                forget();
            else if ((before < 0) != (after < 0))
                cross(before, after);
            hertz[n] = hertz_;
        }
    }

    void cross(double before, double after) {
        // A sinusoid through the two samples: at eight samples a cycle a straight line is off by
        // tens of millihertz.
        const double omega =
            std::min(std::isnan(hertz_) ? two_pi / per_cycle_ : hertz_ / hertz_per_radian_, 2.0);
        const double late = arctangent(std::abs(after) * std::sin(omega),
                                       std::abs(before) + std::abs(after) * std::cos(omega)) /
                            omega;
        const double half_period = age_ - late + late_;
        hertz_ = two_pi * hertz_per_radian_ / (half_period + half_period_);
        half_period_ = half_period;
        late_ = late;
        age_ = 0;
    }

    void forget() {
        hertz_ = late_ = half_period_ = unknown;
        age_ = 0;
    }

    double hertz_, half_period_;
    double late_; ///< how long before its sample the last crossing lay
    int age_;
};

} // namespace gridfreq
