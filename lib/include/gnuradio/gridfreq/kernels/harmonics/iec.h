// IEC 61000-4-7: gapless rectangular windows of 10 or 12 cycles, grouped into subgroups.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/sinc_interpolator.h>
#include <gnuradio/gridfreq/kernels/harmonics/method.h>

#include <gnuradio/fft/fft.h>

namespace gridfreq {

/// The window is resampled at equal steps of the fundamental's phase, as a phase-locked sampling
/// clock would take it, so the harmonics stay on their bins during a ramp.
class Iec : public HarmonicMethod {
public:
    Iec(double sample_rate, double nominal, int orders);

    double length(double frequency) const override { return cycles_ / frequency; }
    int margin() const override { return interpolator_.reach() + 8; }
    void analyse(const History& samples, double centre, Sweep sweep, Lines& lines) override;

private:
    double power(int first_bin, int last_bin, double frequency);

    int cycles_;
    double stretch_;
    int lobes_, points_;
    SincInterpolator interpolator_;
    gr::fft::fft_real_fwd fft_;
};

} // namespace gridfreq
