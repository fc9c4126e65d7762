// Brings any sample rate down by a whole factor; the only work done at the input rate.
#pragma once

#include "kernels/taps.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gridfreq {

/// Five boxes in cascade: fivefold zeros on every band that would fold onto the fundamental, for a
/// delay of only two and a half output samples.
class Decimator {
public:
    explicit Decimator(int factor);

    int factor() const { return factor_; }
    /// The input position that output 0 is centred on.
    double first_centre() const { return (length_ - 1) / 2.0; }
    /// The gain at a frequency in cycles per input sample.
    double gain(double frequency) const;
    /// The gain at `tuned` over that at a `nearby` frequency, both in cycles per output sample.
    double gain_ratio(double tuned, double nearby) const;

    /// Calls emit(value, centre) for each output. `centre` points at factor() input samples in the
    /// middle of its window, so that all calls together see each input sample once.
    template <typename Emit>
    void process(const float* input, size_t count, Emit emit) {
        const ptrdiff_t span = taps_.padding() + length_;
        const ptrdiff_t available = count;
        // Windows that begin in the previous call's samples are read from a joined copy.
        const ptrdiff_t held = tail_.size();
        tail_.insert(tail_.end(), input, input + std::min(available, span));
        ptrdiff_t start = -held;
        for (; start + span <= available; start += factor_) {
            const float* window = start < 0 ? tail_.data() + held + start : input + start;
            window += taps_.padding();
            emit(factor_ == 1 ? *window : taps_.apply(window), window + (length_ - factor_) / 2);
        }
        if (start < 0)
            tail_.erase(tail_.begin(), tail_.begin() + held + start);
        else
            tail_.assign(input + start, input + available);
    }

    void reset();

private:
    int factor_;
    int length_;
    Taps taps_;
    std::vector<float> tail_;
};

} // namespace gridfreq
