#include "kernels/tracker/front_end.h"

#include "kernels/numeric.h"

#include <algorithm>

namespace gridfreq {
namespace {

// Enough that the harmonics of real mains either stay below Nyquist or are filtered away.
constexpr double least_samples_per_cycle = 20;

} // namespace

FrontEnd::FrontEnd(double samples_per_cycle, int phases, double clip_level)
    : clip_level(clip_level),
      decimators_(phases, Decimator(std::max(
                              1, static_cast<int>(samples_per_cycle / least_samples_per_cycle)))) {
    waveform_.channels = phases == 3 ? 2 : 1;
    reset();
}

bool FrontEnd::clips(float filtered, const float* input) const {
    // Only the crests of a loud signal are worth a look at the input rate.
    if (clip_level == 0 || std::abs(filtered) < 0.7f * clip_level)
        return false;
    int count = 0;
    for (int n = 0; n < decimator().factor(); ++n)
        count += std::abs(input[n]) >= clip_level;
    return count > 0;
}

void FrontEnd::process(const float* const* phases, size_t offset, size_t count) {
    const int64_t first = waveform_.end();
    clipped_.assign(count / decimator().factor() + 1, false);
    for (size_t phase = 0; phase < decimators_.size(); ++phase) {
        auto& out = decimated_[phase];
        out.clear();
        decimators_[phase].process(
            phases[phase] + offset, count, [&](float value, const float* centre) {
                if (clips(value, centre))
                    clipped_[out.size()] = true;
                if (phase == 0)
                    waveform_.unfiltered.push(std::isfinite(*centre) ? *centre : 0);
                out.push_back(value);
            });
    }

    auto& [a, b, c] = decimated_;
    const bool three_phase = waveform_.channels == 2;
    for (size_t n = 0; n < a.size(); ++n) {
        if (three_phase) {
            a[n] = (2 * a[n] - b[n] - c[n]) / 3;
            b[n] = (b[n] - c[n]) / std::sqrt(3.0f);
        }
        // The bound also catches NaN, and leaves the filters room below overflow.
        if (!(std::abs(a[n]) < 1e36f) || (three_phase && !(std::abs(b[n]) < 1e36f))) {
            waveform_.invalid.add(first + n);
            for (int k = 0; k < waveform_.channels; ++k)
                decimated_[k][n] = 0;
        }
        if (clipped_[n])
            waveform_.clipped.add(first + n);
    }
    for (int k = 0; k < waveform_.channels; ++k)
        waveform_.channel[k].append(decimated_[k].data(), a.size());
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
        history.reset(Taps::simd_block);
    waveform_.unfiltered.reset();
    waveform_.invalid.reset();
    waveform_.clipped.reset();
}

} // namespace gridfreq
