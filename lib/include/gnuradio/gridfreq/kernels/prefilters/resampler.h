#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/sinc_interpolator.h>

#include <algorithm>

namespace gridfreq {

/// Output k is the input at k * ratio samples exactly. GNU Radio's arbitrary resamplers keep their
/// rate in float32, which is up to 3 microhertz at 50 Hz and a time base that drifts for ever.
class Resampler {
public:
    static constexpr int lobes = 10;

    Resampler(double sample_rate, double output_rate)
        : ratio_(require_range("sample_rate", sample_rate, 1, fastest_rate, "samples/s") /
                 require_range("the output rate", output_rate, sample_rate / 2e5, fastest_rate,
                               "samples/s")),
          interpolator_(std::max(ratio_, 1.0), lobes) {
        history_.reset(interpolator_.reach());
    }

    double ratio() const { return ratio_; }
    bool has_output() const { return position() + interpolator_.look_ahead() < history_.end(); }

    void push(const float* x, size_t count) {
        history_.release_before(static_cast<int64_t>(position()) - interpolator_.reach());
        history_.append(x, count);
    }

    int pull(float* out, int room) {
        int count = 0;
        for (; count < room && has_output(); ++count, ++produced_)
            out[count] = interpolator_.at(history_, position());
        return count;
    }

    /// Leaves out the outputs that are ready, and returns their number.
    int64_t skip() {
        const int64_t before = produced_;
        while (has_output())
            ++produced_;
        return produced_ - before;
    }

private:
    double position() const { return produced_ * ratio_; }

    double ratio_;
    SincInterpolator interpolator_;
    History history_;
    int64_t produced_ = 0;
};

} // namespace gridfreq
