#include "kernels/dsp/decimator.h"

#include "kernels/dsp/clipping.h"
#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/windows.h>

namespace gridfreq {
namespace {

constexpr int order = 5;

} // namespace

Decimator::Decimator(int factor)
    : factor_(factor), length_(order * (factor - 1) + 1), taps_(box_cascade(factor, order)) {
    reset();
}

double Decimator::gain(double frequency) const {
    return std::pow(std::sin(pi * frequency * factor_) / (factor_ * std::sin(pi * frequency)),
                    order);
}

double Decimator::tilt(double frequency) const {
    return order * pi *
           (1 / std::tan(pi * frequency) - 1 / (factor_ * std::tan(pi * frequency / factor_)));
}

double Decimator::gain_ratio(double tuned, double nearby) const {
    const double curvature = order * pi * pi / 6 * (1 - 1 / square(factor_));
    return 1 + curvature * (square(nearby) - square(tuned));
}

void Decimator::filter(const float* window, int first, int stop, float clip_level,
                       Output& output) const {
    // The `factor` samples in the middle of each window: together they are each input sample once.
    const float* middle = window + (length_ - factor_) / 2;
    const ptrdiff_t factor = factor_;
    float* const filtered = output.filtered.data() + first;
    float* const unfiltered = output.unfiltered.data() + first;
    if (factor == 1)
        std::copy_n(window, stop - first, filtered);
    else
        taps_.apply(window, factor, stop - first, filtered);
    for (int n = 0; n < stop - first; ++n)
        unfiltered[n] = middle[n * factor];
    if (!(clip_level > 0) || !reaches(middle, (stop - first) * factor, clip_level))
        return;
    for (int n = 0; n < stop - first; ++n)
        if (reaches(middle + n * factor, factor, clip_level))
            output.clipped.push_back(first + n);
}

void Decimator::process(const float* input, size_t count, float clip_level, Output& output) {
    const ptrdiff_t span = taps_.padding() + length_, held = tail_.size(), total = held + count;
    const int outputs = total < span ? 0 : (total - span) / factor_ + 1;
    output.filtered.resize(outputs);
    output.unfiltered.resize(outputs);
    output.clipped.clear();

    // Windows that begin in the previous call's samples are read from a joined copy.
    const int joined = std::min<ptrdiff_t>(outputs, (held + factor_ - 1) / factor_);
    tail_.insert(tail_.end(), input, input + std::min<ptrdiff_t>(count, span));
    if (joined > 0)
        filter(tail_.data() + taps_.padding(), 0, joined, clip_level, output);
    if (outputs > joined)
        filter(input + (joined * factor_ - held + taps_.padding()), joined, outputs, clip_level,
               output);

    const ptrdiff_t used = static_cast<ptrdiff_t>(outputs) * factor_;
    if (used < held)
        tail_.erase(tail_.begin(), tail_.begin() + used);
    else
        tail_.assign(input + (used - held), input + count);
}

void Decimator::reset() { tail_.assign(taps_.padding(), 0); }

} // namespace gridfreq
