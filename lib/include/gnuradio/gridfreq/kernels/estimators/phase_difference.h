// Park, Shin, Kim, Kim and Kim, eq. 4.
#pragma once

#include <gnuradio/gridfreq/kernels/estimators/cos_sin_estimator.h>

namespace gridfreq {

class PhaseDifference : public CosSinEstimator {
public:
    PhaseDifference(double sample_rate, double nominal)
        : CosSinEstimator(sample_rate, nominal, 1) {}

private:
    void estimate(const Complex* z, float* hertz, int count) override {
        vectorised([&] {
            const double scale = hertz_per_radian_;
            for (int n = 0; n < count; ++n)
                hertz[n] = scale * turn(z[n - 1], z[n]);
        });
    }
};

} // namespace gridfreq
