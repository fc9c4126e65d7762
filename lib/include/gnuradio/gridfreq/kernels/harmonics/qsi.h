// Quasi-synchronous sample interpolation (Asnin, Backmutsky and Sedlachek, section 3.1).
#pragma once

#include <gnuradio/gridfreq/kernels/harmonics/method.h>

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
    int margin() const override { return std::max(degree_ / 2, spline_reach) + 5; }
    Timing timing() const override { return predicts_ ? Timing::predicted : Timing::before_end; }

    void analyse(const History& samples, double centre, Sweep sweep, Lines& lines) override {
        const int per_cycle = nearest(1 / sweep.frequency), count = cycles_ * per_cycle,
                  middle = count / 2;
        // With the middle point on a sample, the others stay near samples, where interpolation is
        // best.
        const double anchor = nearest(centre);
        resampled_.resize(count);
        for (int n = 0; n < count; ++n) {
            const double position =
                anchor + sweep.offset_of(static_cast<double>(n - middle) / per_cycle);
            resampled_[n] =
                (degree_ == 3 ? cubic_spline(samples, position) : lagrange(samples, position)) /
                count;
        }
        goertzel_.harmonics(resampled_, middle + (centre - anchor) * sweep.frequency * per_cycle,
                            two_pi / per_cycle, lines.phasors);
    }

private:
    static constexpr int spline_reach = 12;

    static double cubic_spline(const History& samples, double position) {
        const int64_t whole = static_cast<int64_t>(position);
        const float* x = samples.at(whole);
        // The spline's curvature at a sample is the second differences round it, under a weight
        // that falls by 2 - sqrt(3) a sample.
        const auto curvature = [](const float* at) {
            const auto difference = [at](int n) { return at[n - 1] - 2.0 * at[n] + at[n + 1]; };
            double sum = 0;
            for (int n = spline_reach; n > 0; --n)
                sum = (sum + difference(n) + difference(-n)) * (std::sqrt(3.0) - 2);
            return std::sqrt(3.0) * (sum + difference(0));
        };
        const double t = position - whole, u = 1 - t;
        return u * x[0] + t * x[1] -
               t * u * ((1 + u) * curvature(x) + (1 + t) * curvature(x + 1)) / 6;
    }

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
