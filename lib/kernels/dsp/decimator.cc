#include "kernels/dsp/decimator.h"

#include "kernels/dsp/clipping.h"
#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/windows.h>

namespace gridfreq {
namespace {

constexpr int order = 5;
constexpr int most_for_narrow_vectors = 12; // of the factor; wide ones would hold mostly zeros

/// Each run of `factor` samples is read once, for all the `count` windows that hold it. A window's
/// sum is made in the same order whatever the count, so it does not depend on where a buffer ends.
template <typename W, int count>
void apply_rows(const float* rows, int row_length, int factor, const float* first, float* sums) {
    typename W::Floats products[count] = {};
    for (int k = row_length - whole_vectors(factor, W::floats); k < row_length; k += W::floats) {
        typename W::Floats taps[order];
        for (int row = 0; row < order; ++row)
            taps[row] = W::load(rows + row * row_length + k);
        // The processor cannot foresee reads in this order.
        constexpr int line = 16;
        for (int n = 0; n < count * W::floats; n += line)
            __builtin_prefetch(first + (2 * count + order - 1) * factor + count * k + n);
        const float* run = first + k;
#pragma GCC unroll 16
        for (int n = 0; n < count + order - 1; ++n, run += factor) {
            const auto samples = W::load(run);
#pragma GCC unroll 5
            for (int row = 0; row < order; ++row)
                if (n - row >= 0 && n - row < count)
                    products[n - row] += taps[row] * samples;
        }
    }
#pragma GCC unroll 8
    for (int n = 0; n < count; ++n)
        sums[n] = W::sum(products[n]);
}

template <typename W>
void apply_rows(const float* rows, int row_length, int factor, const float* first, int count,
                float* sums) {
    constexpr int together = 8; // with the taps, as many as there are registers for
    ptrdiff_t n = 0;
    for (; n + together <= count; n += together)
        apply_rows<W, together>(rows, row_length, factor, first + n * factor, sums + n);
    for (; n < count; ++n)
        apply_rows<W, 1>(rows, row_length, factor, first + n * factor, sums + n);
}

} // namespace

Decimator::Decimator(int factor)
    : factor_(factor), length_(order * (factor - 1) + 1),
      curvature_(order * pi * pi / 6 * (1 - 1 / square(factor))),
      row_length_(whole_vectors(factor, factor > most_for_narrow_vectors ? most_lanes
                                                                         : Width<128>::floats)),
      rows_(order * row_length_), padding_(order - 1 + row_length_ - factor) {
    const std::vector<double> taps = box_cascade(factor, order);
    for (int n = 0; n < length_; ++n) {
        const int place = n + order - 1;
        rows_[(place / factor + 1) * row_length_ - factor + place % factor] = taps[n];
    }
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
    return 1 + curvature_ * (square(nearby) - square(tuned));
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
        vectorised([&](auto width) {
            const auto apply = [&](auto chosen) {
                apply_rows<decltype(chosen)>(rows_.data(), row_length_, factor_, window - padding_,
                                             stop - first, filtered);
            };
            factor > most_for_narrow_vectors ? apply(width) : apply(Width<128>());
        });
    for (int n = 0; n < stop - first; ++n)
        unfiltered[n] = middle[n * factor];
    if (!(clip_level > 0) || !reaches(middle, (stop - first) * factor, clip_level))
        return;
    for (int n = 0; n < stop - first; ++n)
        if (reaches(middle + n * factor, factor, clip_level))
            output.clipped.push_back(first + n);
}

void Decimator::process(const float* input, size_t count, float clip_level, Output& output) {
    const ptrdiff_t span = padding_ + length_, held = tail_.size(), total = held + count;
    const int outputs = total < span ? 0 : (total - span) / factor_ + 1;
    output.filtered.resize(outputs);
    output.unfiltered.resize(outputs);
    output.clipped.clear();

    // Windows that begin in the previous call's samples are read from a joined copy.
    const int joined = std::min<ptrdiff_t>(outputs, (held + factor_ - 1) / factor_);
    tail_.insert(tail_.end(), input, input + std::min<ptrdiff_t>(count, span));
    if (joined > 0)
        filter(tail_.data() + padding_, 0, joined, clip_level, output);
    if (outputs > joined)
        filter(input + (joined * factor_ - held + padding_), joined, outputs, clip_level, output);

    const ptrdiff_t used = static_cast<ptrdiff_t>(outputs) * factor_;
    if (used < held)
        tail_.erase(tail_.begin(), tail_.begin() + used);
    else
        tail_.assign(input + (used - held), input + count);
}

void Decimator::reset() { tail_.assign(padding_, 0); }

} // namespace gridfreq
