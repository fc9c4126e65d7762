// What prefilters, estimators and smoothers have in common: one item out for each item in.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

namespace gridfreq {

/// The longest window of any kernel, in samples: ten 50 Hz cycles at the highest rate fit.
constexpr int longest_window = 1 << 22;

class StreamKernel {
public:
    /// The most that process() is given at once, so that scratch space is fixed and stays in cache.
    static constexpr int slice = 512;
    template <typename T>
    using Scratch = std::array<T, slice + 1>;

    /// Ports by their floats an item: 1 for real and 2 for complex.
    explicit StreamKernel(std::vector<int> inputs = {1}, std::vector<int> outputs = {1})
        : inputs(std::move(inputs)), outputs(std::move(outputs)) {}
    virtual ~StreamKernel() = default;

    /// Every output but the first may be null.
    virtual void process(const float* const* in, float* const* out, int count) = 0;

    /// What a filter multiplies a constant by.
    virtual double dc_gain() const { return 1; }
    /// The delay of a change in a tone of this many cycles a sample.
    virtual double delay_at(double) const { return delay; }

    const std::vector<int> inputs, outputs;
    /// Samples by which the first output lags the input, near nominal frequency.
    double delay = 0;
    /// Samples until the output no longer depends on what came before.
    double memory = 0;
    /// Samples by which the other outputs lag the input.
    double phasor_delay = 0;
    /// What each output carries; none if it is the same as the input.
    std::vector<std::string> quantities;
    /// Hertz, for an estimator.
    double nominal_frequency = unknown;

protected:
    void estimates_frequency(double nominal) {
        quantities = {"frequency", "magnitude", "angle"};
        quantities.resize(outputs.size());
        nominal_frequency = nominal;
    }
};

/// The newest samples of a stream as doubles, with `depth` older ones before them.
class DelayLine {
public:
    explicit DelayLine(int depth)
        : depth_(depth), samples_(2 * depth + 4 * StreamKernel::slice, unknown), end_(depth) {}

    /// Returns the copy of x[0], valid until the next push.
    const double* push(const float* x, int count) {
        if (end_ + count > samples_.size()) {
            std::copy(samples_.data() + end_ - depth_, samples_.data() + end_, samples_.data());
            end_ = depth_;
        }
        double* first = samples_.data() + end_;
        std::copy(x, x + count, first);
        end_ += count;
        return first;
    }

private:
    size_t depth_;
    std::vector<double> samples_;
    size_t end_;
};

} // namespace gridfreq
