// Kezunovic, Spasojevic and Perunicic, eq. 4, with the corrections of eqs. 20 and 21.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>
#include <gnuradio/gridfreq/kernels/stream_kernel.h>

#include <algorithm>

namespace gridfreq {

class QuadraticForms : public StreamKernel {
public:
    using Matrix = std::vector<std::vector<double>>;
    enum class Correction { none, series, arcsine };

    /// The matrices are square and of one size.
    QuadraticForms(double sample_rate, double nominal, int per_cycle, const Matrix& numerator,
                   const Matrix& denominator, Correction correction)
        : stride_(require_stride(sample_rate, nominal, per_cycle)), nominal_(nominal),
          hertz_per_radian_(per_cycle * nominal / two_pi), correction_(correction),
          numerator_(terms_of(numerator)), denominator_(terms_of(denominator)),
          line_(require_range<double>("the window in samples",
                                      static_cast<double>(stride_) * numerator.size(), 1,
                                      longest_window)) {
        for (const Term& term : denominator_)
            least_denominator_ += 1e-6 * std::abs(term.weight);
        estimates_frequency(nominal);
        memory = stride_ * (numerator.size() - 1) + 1;
    }

    void process(const float* const* in, float* const* out, int count) override {
        vectorised([&] {
            const double* x = line_.push(in[0], count);
            evaluate(numerator_, x, count, top_.data());
            evaluate(denominator_, x, count, bottom_.data());
            for (int n = 0; n < count; ++n) {
                const double power = square(x[n]) + square(x[n - stride_]);
                top_[n] = std::abs(bottom_[n]) > least_denominator_ * power ? top_[n] / bottom_[n]
                                                                            : unknown;
            }
            // The series is that of the arcsine in twice the estimate; the paper's eq. 21 omits
            // the 2.
            if (correction_ == Correction::series)
                for (int n = 0; n < count; ++n)
                    top_[n] *= 1 + square(2 * top_[n]) * (1.0 / 6 + square(2 * top_[n]) * 3 / 40);
            if (correction_ == Correction::arcsine)
                for (int n = 0; n < count; ++n)
                    top_[n] = arctangent(2 * top_[n], std::sqrt(1 - square(2 * top_[n]))) / 2;
            for (int n = 0; n < count; ++n) {
                const double deviation = hertz_per_radian_ * top_[n];
                out[0][n] = std::abs(deviation) <= nominal_ ? nominal_ + deviation : unknown;
            }
        });
    }

private:
    struct Term {
        int first, second; ///< lags in samples
        double weight;
    };

    std::vector<Term> terms_of(const Matrix& matrix) const {
        std::vector<Term> terms;
        for (int k = 0; k < static_cast<int>(matrix.size()); ++k)
            for (int m = 0; m <= k; ++m)
                if (const double weight = matrix[k].at(m) + (m < k ? matrix[m].at(k) : 0);
                    weight != 0)
                    terms.push_back({k * stride_, m * stride_, weight});
        return terms;
    }

    static void evaluate(const std::vector<Term>& terms, const double* x, int count,
                         double* __restrict sum) {
        std::fill(sum, sum + count, 0);
        for (const Term term : terms)
            for (int n = 0; n < count; ++n)
                sum[n] += term.weight * x[n - term.first] * x[n - term.second];
    }

    int stride_;
    double nominal_, hertz_per_radian_, least_denominator_ = 0;
    Correction correction_;
    std::vector<Term> numerator_, denominator_;
    DelayLine line_;
    Scratch<double> top_, bottom_;
};

} // namespace gridfreq
