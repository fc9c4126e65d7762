// Quasi-synchronous sample interpolation (Asnin, Backmutsky and Sedlachek, section 3.1).
#pragma once

#include "kernels/harmonics/method.h"

namespace gridfreq {

class Qsi : public HarmonicMethod {
public:
    Qsi(int cycles, int degree, bool predicts)
        : cycles_(require_range("cycles", cycles, 1, 100)),
          degree_(require_range("interpolation", degree, 1, 63)), predicts_(predicts),
          weights_(degree + 1, 1) {
        for (int i = 0; i <= degree; ++i)
            for (int j = 0; j <= degree; ++j)
                weights_[i] /= i == j ? 1 : i - j;
    }

    double length(double frequency) const override { return cycles_ / frequency; }
    int margin() const override { return degree_ / 2 + 4; }
    Timing timing() const override { return predicts_ ? Timing::predicted : Timing::before_end; }

    void analyse(const History& samples, double centre, Sweep sweep, Lines& lines) override {
        const int per_cycle = std::ceil(1 / sweep.frequency - 0.25), count = cycles_ * per_cycle;
        const double middle = (count - 1) / 2.0;
        resampled_.resize(count);
        for (int n = 0; n < count; ++n)
            resampled_[n] =
                lagrange(samples, centre + sweep.offset_of((n - middle) / per_cycle)) / count;
        goertzel_.harmonics(resampled_, middle, two_pi / per_cycle, lines.phasors);
    }

private:
    double lagrange(const History& samples, double position) const {
        const int64_t first = nearest(position - degree_ / 2.0);
        const double t = position - first;
        const float* x = samples.at(first);
        // After step i, `sum` holds terms 0 to i, each with all its factors up to i.
        double sum = 0, product = 1;
        for (int i = 0; i <= degree_; ++i) {
            sum = sum * (t - i) + weights_[i] * x[i] * product;
            product *= t - i;
        }
        return sum;
    }

    int cycles_, degree_;
    bool predicts_;
    std::vector<double> weights_, resampled_;
    Goertzel goertzel_;
};

} // namespace gridfreq
