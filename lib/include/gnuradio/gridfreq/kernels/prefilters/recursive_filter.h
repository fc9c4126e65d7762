#pragma once

#include <gnuradio/gridfreq/kernels/stream_kernel.h>

namespace gridfreq {

/// Second-order sections in double precision. GNU Radio's IIR block is a direct form, which loses
/// a 50 Hz band at 48 kHz, and one NaN stays in it for ever.
class RecursiveFilter : public StreamKernel {
public:
    /// SciPy's layout: b0, b1, b2, 1, a1, a2.
    using Section = std::array<double, 6>;

    explicit RecursiveFilter(std::vector<Section> sections)
        : sections_(std::move(sections)), state_(sections_.size()) {}

    void process(const float* const* in, float* const* out, int count) override {
        for (int n = 0; n < count; ++n) {
            double value = in[0][n];
            for (size_t k = 0; k < sections_.size(); ++k) {
                const Section& c = sections_[k];
                auto& [first, second] = state_[k];
                const double result = c[0] * value + first;
                first = c[1] * value - c[4] * result + second;
                second = c[2] * value - c[5] * result;
                value = result;
            }
            // Silence would decay into denormal numbers, which are a hundred times slower.
            if (!std::isfinite(value) || (in[0][n] == 0 && std::abs(value) < 1e-100))
                std::fill(state_.begin(), state_.end(), std::array<double, 2>{});
            out[0][n] = std::isfinite(value) ? value : unknown;
        }
    }

    double dc_gain() const override {
        double gain = 1;
        for (const Section& c : sections_)
            gain *= (c[0] + c[1] + c[2]) / (c[3] + c[4] + c[5]);
        return gain;
    }

    double delay_at(double frequency) const override {
        const Complex z = std::polar(1.0, -two_pi * frequency);
        const auto group_delay = [z](const double* c) {
            return ((c[1] + 2 * c[2] * z) * z / (c[0] + (c[1] + c[2] * z) * z)).real();
        };
        double sum = 0;
        for (const Section& section : sections_)
            sum += group_delay(&section[0]) - group_delay(&section[3]);
        return std::isfinite(sum) ? sum : 0; // a zero lies right there
    }

private:
    std::vector<Section> sections_;
    std::vector<std::array<double, 2>> state_;
};

} // namespace gridfreq
