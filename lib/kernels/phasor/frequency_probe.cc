#include "kernels/phasor/frequency_probe.h"

#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

namespace gridfreq {
namespace {

constexpr int lanes = Taps::simd_block;

} // namespace

void FrequencyProbe::add_phasors(const Waveform& waveform, const PhasorFilter& filter,
                                 const Tone& tone, int64_t last, int count) {
    // Whole vectors, by starting early; the waveform's lead-in covers that at its very start.
    const int half = filter.half_taps().size() - 1, padded = (count + lanes - 1) / lanes * lanes;
    scratch_.resize(2 * padded * waveform.channels);
    for (int channel = 0; channel < waveform.channels; ++channel) {
        const float* x =
            excerpt_.read(waveform, channel, last + 1 - padded - half, last + half, tone) + half;
        float* const out = scratch_.data() + 2 * padded * channel;
        vectorised([=, taps = filter.half_taps().data()] {
            for (const float* at = x; at < x + padded; at += lanes) {
                float real[lanes], imaginary[lanes] = {};
                for (int n = 0; n < lanes; ++n)
                    real[n] = at[n] * taps[0].real();
                for (int k = 1; k <= half; ++k) {
#pragma omp simd
                    for (int n = 0; n < lanes; ++n) {
                        real[n] += (at[n + k] + at[n - k]) * taps[k].real();
                        imaginary[n] += (at[n + k] - at[n - k]) * taps[k].imag();
                    }
                }
                std::copy_n(real, lanes, out + (at - x));
                std::copy_n(imaginary, lanes, out + (at - x) + padded);
            }
        });
    }
    float *const real = scratch_.data() + padded - count, *const imaginary = real + padded;
    for (int n = 0; n < count && waveform.channels == 2; ++n) { // the positive sequence
        real[n] = (real[n] - imaginary[n + 2 * padded]) / 2;
        imaginary[n] = (imaginary[n] + real[n + 2 * padded]) / 2;
    }
    real_.insert(real_.end(), real, real + count);
    imaginary_.insert(imaginary_.end(), imaginary, imaginary + count);
}

void FrequencyProbe::extend(const Waveform& waveform, const PhasorFilter& filter, const Tone& tone,
                            int64_t last) {
    if (last < frequency_.end())
        return;
    const int count = last + 1 - frequency_.end(), lag = 2 * filter.spacing();
    const int carried = !tone && carried_filter_ == &filter ? lag : 0;
    real_.erase(real_.begin(), real_.end() - carried);
    imaginary_.erase(imaginary_.begin(), imaginary_.end() - carried);
    add_phasors(waveform, filter, tone, last + filter.spacing(), count + lag - carried);
    carried_filter_ = tone ? nullptr : &filter;

    if (!carried)
        untwist_ = std::polar(1.0, -two_pi * filter.frequency() * lag);
    scratch_.resize(2 * count);
    vectorised([=, tilt = filter.tilt(), real = real_.data(), imaginary = imaginary_.data(),
                out = scratch_.data(), untwist = untwist_, tuning = filter.frequency(),
                scale = 1 / (two_pi * lag)] {
        const double cosine = untwist.real(), sine = untwist.imag();
        const int length = count, whole = lag, half = lag / 2; // or the stores might change them
#pragma omp simd simdlen(8)
        for (int n = 0; n < length; ++n) {
            const double a = real[n], b = imaginary[n], c = real[n + whole],
                         d = imaginary[n + whole];
            const double along = c * a + d * b, across = d * a - c * b;
            const double angle =
                arctangent(along * sine + across * cosine, along * cosine - across * sine);
            const double norm = square(real[n + half]) + square(imaginary[n + half]);
            out[n] = tuning + (angle == angle ? angle : 0) * scale +
                     tilt.correction(a * a + b * b, norm, c * c + d * d);
            out[n + length] = std::sqrt(norm);
        }
    });
    frequency_.append(scratch_.data(), count);
    amplitude_.append(scratch_.data() + count, count);
}

void FrequencyProbe::release_before(int64_t index) {
    frequency_.release_before(index);
    amplitude_.release_before(index);
}

void FrequencyProbe::reset(int64_t first) {
    frequency_.reset(0, first);
    amplitude_.reset(0, first);
    carried_filter_ = nullptr;
}

} // namespace gridfreq
