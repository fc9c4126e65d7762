#include "kernels/dsp/front_end.h"

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <algorithm>

namespace gridfreq {
namespace {

// Enough that the harmonics of real mains either stay below Nyquist or are filtered away.
constexpr double least_samples_per_cycle = 16;

} // namespace

FrontEnd::FrontEnd(double samples_per_cycle, int phases, double clip_level)
    : clip_level(clip_level),
      decimators_(phases, Decimator(std::max(
                              1, static_cast<int>(samples_per_cycle / least_samples_per_cycle)))) {
    waveform_.channels = phases == 1 ? 1 : 2;
    reset();
}

void FrontEnd::decimate(const float* const* phases, size_t offset, size_t count,
                        Decimated& decimated) {
    for (size_t phase = 0; phase < decimators_.size(); ++phase)
        decimators_[phase].process(phases[phase] + offset, count, clip_level, decimated[phase]);
}

void FrontEnd::append(Decimated& decimated) {
    const int64_t first = waveform_.end();
    clipped_.clear();
    for (const Decimator::Output& output : decimated)
        clipped_.insert(clipped_.end(), output.clipped.begin(), output.clipped.end());
    std::sort(clipped_.begin(), clipped_.end());
    for (const int place : clipped_)
        waveform_.clipped.add(first + place);

    const int size = decimated[0].filtered.size();
    float* const a = decimated[0].filtered.data();
    float* const b = waveform_.channels == 2 ? decimated[1].filtered.data() : a;
    const float* const c = decimated[2].filtered.data();
    // The bound also catches NaN, and leaves the filters room below overflow.
    const auto is_valid = [=](int n) {
        return (std::abs(a[n]) < 1e36f) & (std::abs(b[n]) < 1e36f);
    };
    const bool has_three = decimators_.size() == 3;
    int valid = 0;
    vectorised([&, a, b, c, size, has_three] {
        for (int n = 0; n < size && has_three; ++n) {
            a[n] = (2 * a[n] - b[n] - c[n]) * (1 / 3.0f);
            b[n] = (b[n] - c[n]) * (1 / std::sqrt(3.0f));
        }
        int sum = 0;
        for (int n = 0; n < size; ++n)
            sum += is_valid(n);
        valid = sum;
    });
    for (int n = 0; n < size && valid < size; ++n) {
        if (!is_valid(n)) {
            waveform_.invalid.add(first + n);
            a[n] = b[n] = decimated[0].unfiltered[n] = 0;
        }
    }
    for (int k = 0; k < waveform_.channels; ++k)
        waveform_.channel[k].append(decimated[k].filtered.data(), size);
    waveform_.unfiltered.append(decimated[0].unfiltered.data(), size);
}

void FrontEnd::release_before(int64_t index) {
    for (int k = 0; k < waveform_.channels; ++k)
        waveform_.channel[k].release_before(index);
    waveform_.unfiltered.release_before(index);
    waveform_.invalid.release_before(index);
    waveform_.clipped.release_before(index);
}

void FrontEnd::reset() {
    for (Decimator& decimator : decimators_)
        decimator.reset();
    for (History& history : waveform_.channel)
        history.reset(most_lanes);
    waveform_.unfiltered.reset();
    waveform_.invalid.reset();
    waveform_.clipped.reset();
}

} // namespace gridfreq
