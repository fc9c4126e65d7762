// Smoothers of a stream of estimates. NaN in gives NaN out, for no longer than the window.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/moving_sum.h>
#include <gnuradio/gridfreq/kernels/stream_kernel.h>

namespace gridfreq {

class MovingMean : public StreamKernel {
public:
    explicit MovingMean(int length) : sum_(require_range("length", length, 1, longest_window)) {
        memory = length;
        delay = (length - 1) / 2.0;
    }

    void process(const float* const* in, float* const* out, int count) override {
        std::copy(in[0], in[0] + count, sums_.begin());
        sum_.process(sums_.data(), count);
        for (int n = 0; n < count; ++n)
            out[0][n] = std::isfinite(sums_[n]) ? sums_[n] / memory : unknown;
    }

private:
    MovingSum<double> sum_;
    Scratch<double> sums_;
};

/// Starts from its first input, not from zero, and starts so again after a NaN.
class OnePole : public StreamKernel {
public:
    OnePole(double sample_rate, double time_constant)
        : gain_(-std::expm1(
              -1 / (require_range("sample_rate", sample_rate, 1e-3, fastest_rate, "samples/s") *
                    require_range("time_constant", time_constant, 1e-9, 1e5, "s")))) {
        delay = 1 / gain_ - 1;
        memory = 10 / gain_;
    }

    void process(const float* const* in, float* const* out, int count) override {
        for (int n = 0; n < count; ++n) {
            const double x = std::isfinite(in[0][n]) ? in[0][n] : unknown;
            state_ = std::isnan(state_) ? x : state_ + gain_ * (x - state_);
            out[0][n] = state_;
        }
    }

private:
    double gain_, state_ = unknown;
};

/// The median of the finite values, while they are more than half of the window.
class MovingMedian : public StreamKernel {
public:
    explicit MovingMedian(int length) : ring_(require_range("length", length, 1, 100001), unknown) {
        sorted_.reserve(length);
        memory = length;
        delay = (length - 1) / 2.0;
    }

    void process(const float* const* in, float* const* out, int count) override {
        for (int n = 0; n < count; ++n) {
            const float oldest = ring_[next_], newest = in[0][n];
            ring_[next_] = newest;
            next_ = (next_ + 1) % ring_.size();
            if (std::isfinite(oldest))
                sorted_.erase(std::lower_bound(sorted_.begin(), sorted_.end(), oldest));
            if (std::isfinite(newest))
                sorted_.insert(std::upper_bound(sorted_.begin(), sorted_.end(), newest), newest);
            const size_t size = sorted_.size();
            out[0][n] = 2 * size > ring_.size()
                            ? 0.5 * sorted_[(size - 1) / 2] + 0.5 * sorted_[size / 2]
                            : unknown;
        }
    }

private:
    std::vector<float> ring_, sorted_;
    size_t next_ = 0;
};

/// The change of frequency over a window, by its length: the mean ROCOF in it.
class Rocof : public StreamKernel {
public:
    Rocof(double sample_rate, double window)
        : span_(nearest(
              require_range("sample_rate", sample_rate, 1e-3, fastest_rate, "samples/s") *
              require_range("window", window, 1 / sample_rate, longest_window / sample_rate, "s"))),
          scale_(sample_rate / span_), line_(span_) {
        quantities = {"rocof"};
        memory = span_ + 1;
        delay = span_ / 2.0;
    }

    void process(const float* const* in, float* const* out, int count) override {
        const double* x = line_.push(in[0], count);
        for (int n = 0; n < count; ++n) {
            const double slope = (x[n] - x[n - span_]) * scale_;
            out[0][n] = std::isfinite(slope) ? slope : unknown;
        }
    }

private:
    int span_;
    double scale_;
    DelayLine line_;
};

} // namespace gridfreq
