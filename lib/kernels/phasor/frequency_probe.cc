#include "kernels/phasor/frequency_probe.h"

#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

namespace gridfreq {
namespace {

constexpr int most_ahead = 512; // samples

template <typename W>
void apply_symmetric(const std::vector<std::complex<float>>& taps, const float* x, int count,
                     float* real, float* imaginary) {
    constexpr int together = most_lanes / W::floats;
    const int half = taps.size() - 1;
    for (int start = 0; start < count; start += most_lanes) {
        typename W::Floats even[together], odd[together] = {};
        for (int n = 0; n < together; ++n)
            even[n] = W::load(x + start + n * W::floats) * taps[0].real();
        for (int k = 1; k <= half; ++k) {
            for (int n = 0; n < together; ++n) {
                const float* at = x + start + n * W::floats;
                const auto later = W::load(at + k), earlier = W::load(at - k);
                even[n] += (later + earlier) * taps[k].real();
                odd[n] += (later - earlier) * taps[k].imag();
            }
        }
        for (int n = 0; n < together; ++n) {
            W::store(real + start + n * W::floats, even[n]);
            W::store(imaginary + start + n * W::floats, odd[n]);
        }
    }
}

} // namespace

std::pair<const float*, const float*> FrequencyProbe::phasors(const Waveform& waveform,
                                                              const PhasorFilter& filter,
                                                              const Tone& tone, int64_t last,
                                                              int count) {
    // Whole vectors, by starting early; the waveform's lead-in covers that at its very start.
    const int half = filter.half_taps().size() - 1, padded = whole_vectors(count);
    phasors_.resize(std::max<size_t>(phasors_.size(), 2 * padded * waveform.channels + most_lanes));
    float *const real = phasors_.data(), *const imaginary = real + padded;
    vectorised([&](auto width) {
        for (int k = 0; k < waveform.channels; ++k) {
            const float* x =
                excerpt_.read(waveform, k, last + 1 - padded - half, last + half, tone) + half;
            apply_symmetric<decltype(width)>(filter.half_taps(), x, padded, real + 2 * k * padded,
                                             imaginary + 2 * k * padded);
        }
        for (int n = 0, stop = waveform.channels == 2 ? padded : 0; n < stop;
             ++n) { // the positive sequence
            real[n] = (real[n] - imaginary[n + 2 * stop]) / 2;
            imaginary[n] = (imaginary[n] + real[n + 2 * stop]) / 2;
        }
    });
    return {real + padded - count, imaginary + padded - count};
}

[[gnu::noinline]] void FrequencyProbe::extend(const Waveform& waveform, const PhasorFilter& filter,
                                              const Tone& tone, int64_t last) {
    if (tone || ahead_filter_ != &filter) {
        frequency_.drop_from(asked_end_);
        amplitude_.drop_from(asked_end_);
    }
    ahead_filter_ = tone ? nullptr : &filter;
    asked_end_ = std::max(asked_end_, last + 1);
    if (last < frequency_.end())
        return;
    if (!tone)
        last = std::clamp(waveform.end() - 1 - filter.reach(), last, last + most_ahead);

    const int count = last + 1 - frequency_.end(), padded = whole_vectors(count),
              lag = 2 * filter.spacing();
    const auto parts = phasors(waveform, filter, tone, last + filter.spacing(), count + lag);
    results_.resize(std::max<size_t>(results_.size(), 2 * padded));
    vectorised([=, tilt = filter.tilt(), real = parts.first, imaginary = parts.second,
                out = results_.data(),
                untwist = std::complex<float>(filter.untwist() * filter.untwist()),
                tuning = filter.frequency()] {
        const float cosine = untwist.real(), sine = untwist.imag(), per_radian = 1 / (two_pi * lag);
        const float coarse = tuning, fine = tuning - coarse;
        const Tilt own_tilt = tilt;
        const int length = padded, whole = lag, half = lag / 2; // or the stores might change them
#pragma omp simd
        for (int n = 0; n < length; ++n) {
            float a = real[n], b = imaginary[n], c = real[n + whole], d = imaginary[n + whole],
                  p = real[n + half], q = imaginary[n + half];
            // A float does not hold the fourth power of every level.
            const float size = std::abs(a) + std::abs(b) + std::abs(c) + std::abs(d) + std::abs(p) +
                               std::abs(q) + 1e-37f,
                        scale = 1 / size;
            a *= scale, b *= scale, c *= scale, d *= scale, p *= scale, q *= scale;
            const float along = c * a + d * b, across = d * a - c * b, norm = p * p + q * q;
            const float angle =
                arctangent(along * sine + across * cosine, along * cosine - across * sine);
            out[n] = coarse + (fine + (angle == angle ? angle : 0) * per_radian +
                               own_tilt.correction(a * a + b * b, norm, c * c + d * d));
            out[n + length] = std::sqrt(norm) * size;
        }
    });
    frequency_.append(results_.data(), count);
    amplitude_.append(results_.data() + padded, count);
}

void FrequencyProbe::release_before(int64_t index) {
    frequency_.release_before(index);
    amplitude_.release_before(index);
}

void FrequencyProbe::reset(int64_t first) {
    frequency_.reset(0, first);
    amplitude_.reset(0, first);
    asked_end_ = first;
}

} // namespace gridfreq
