// Orthogonal phasor decomposition (Asnin, Backmutsky and Sedlachek, section 2.1).
#pragma once

#include <gnuradio/gridfreq/kernels/estimators/cos_sin_estimator.h>

namespace gridfreq {

class Opd : public CosSinEstimator {
public:
    Opd(double sample_rate, double nominal, int cycles, bool at_crossings)
        : CosSinEstimator(sample_rate, nominal, cycles), at_crossings_(at_crossings),
          centre_(std::tan(pi / per_cycle_)) {
        memory += 4 * per_cycle_;
        // At a crossing, gains that are a cycle old overcorrect a ramp by that cycle.
        delay += at_crossings ? per_cycle_ / 4.0 - per_cycle_ : 0;
    }

private:
    void estimate(const Complex* z, float* hertz, int count) override {
        vectorised([&] {
            for (int done = 0; done < count;) {
                const int run = std::min(count - done, per_cycle_ - summed_);
                const double ratio = gain_ratio_, scale = hertz_per_radian_;
                const auto circle = [ratio](Complex value) {
                    return Complex(value.real(), ratio * value.imag());
                };
                const auto step = [&, at = z + done](int n) {
                    return circle(at[n]) * std::conj(circle(at[n - 1]));
                };
                arguments(run, step, scale, hertz + done);
                double sum = 0; // of floats, so it is exact in any order
#pragma omp simd reduction(+ : sum)
                for (int n = done; n < done + run; ++n)
                    sum += hertz[n];
                sum_ += sum;
                done += run;
                if ((summed_ += run) == per_cycle_)
                    update_gains();
            }
            if (at_crossings_)
                hold_between_crossings(z, hertz, count);
        });
    }

    /// Off nominal the filters' gains differ, and the phasor runs on an ellipse. Its mean turn over
    /// a cycle hardly depends on that, so it gives the gains for the next cycle.
    void update_gains() {
        const double half_turn = sum_ / per_cycle_ / hertz_per_radian_ / 2;
        gain_ratio_ = half_turn > 0 && half_turn < 1.5 ? std::tan(half_turn) / centre_ : 1;
        sum_ = summed_ = 0;
    }

    void hold_between_crossings(const Complex* z, float* hertz, int count) {
        for (int n = 0; n < count; ++n) {
            if ((z[n].real() < 0) != (z[n - 1].real() < 0) || std::isnan(hertz[n]))
                held_ = hertz[n];
            hertz[n] = held_;
        }
    }

    bool at_crossings_;
    double centre_, gain_ratio_ = 1, sum_ = 0;
    int summed_ = 0;
    float held_ = unknown;
};

} // namespace gridfreq
