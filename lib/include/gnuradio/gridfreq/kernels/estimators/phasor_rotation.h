// Frequency from the turning of the DFT phasor (Estimation of System Frequency, lecture 37).
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>
#include <gnuradio/gridfreq/kernels/estimators/phasors.h>

namespace gridfreq {

/// Times how long the phasor takes to turn half a radian, and averages the last four timings.
class RotationTimer {
public:
    explicit RotationTimer(double longest) : longest_(longest) {}

    /// Takes one sample's turn and returns the mean turn a sample.
    double add(double turn) {
        if (std::isnan(turn)) {
            *this = RotationTimer(longest_);
            return unknown;
        }
        running_.angle += turn;
        // At nominal frequency the half radian never comes.
        if (++running_.samples >= longest_ || std::abs(running_.angle) >= 0.5) {
            timings_[finished_++ % timings_.size()] = running_;
            Timing total = running_ = {};
            for (const Timing& timing : timings_)
                total = {total.angle + timing.angle, total.samples + timing.samples};
            mean_ = finished_ < timings_.size() ? unknown : total.angle / total.samples;
        }
        return mean_;
    }

private:
    struct Timing {
        double angle = 0, samples = 0;
    };

    double longest_, mean_ = unknown;
    Timing running_;
    std::array<Timing, 4> timings_;
    size_t finished_ = 0;
};

/// Outputs are frequency, RMS magnitude and angle.
class PhasorRotation : public StreamKernel {
public:
    PhasorRotation(double sample_rate, double nominal, int phases, bool is_timed, double time_limit)
        : StreamKernel(std::vector<int>(require_phases(phases), 1), {1, 1, 1}), nominal_(nominal),
          hertz_per_radian_(sample_rate / two_pi), is_timed_(is_timed),
          dfts_(phases, SlidingDft(require_stride(sample_rate, nominal, 1), 1)),
          timer_(require_range("time_limit", time_limit, 1 / nominal, 3600, "s") * sample_rate) {
        const double longest = is_timed ? 4 * time_limit * sample_rate : 0;
        memory = dfts_[0].length() + 1 + 1.25 * longest;
        delay = dfts_[0].length() / 2.0 + 0.625 * longest;
        phasor_delay = (dfts_[0].length() - 1) / 2.0;
        estimates_frequency(nominal);
        phasors_[0][0] = unknown;
    }

    void process(const float* const* in, float* const* out, int count) override {
        vectorised([&] {
            auto& [z, b, c] = phasors_; // element 0 of z is the last phasor of the call before
            for (size_t k = 0; k < dfts_.size(); ++k)
                dfts_[k].phasors(in[k], count, phasors_[k].data() + 1);
            if (dfts_.size() == 3)
                for (int n = 1; n <= count; ++n)
                    z[n] = positive_sequence(z[n], b[n], c[n]);
            for (int n = 0; n < count; ++n)
                turns_[n] = turn(z[n], z[n + 1]);
            if (is_timed_)
                for (int n = 0; n < count; ++n)
                    turns_[n] = timer_.add(turns_[n]);
            for (int n = 0; n < count; ++n)
                out[0][n] = nominal_ + hertz_per_radian_ * turns_[n];
            if (out[1])
                for (int n = 0; n < count; ++n)
                    out[1][n] = std::sqrt(std::norm(z[n + 1]) / 2);
            if (out[2])
                for (int n = 0; n < count; ++n)
                    out[2][n] = arctangent(z[n + 1].imag(), z[n + 1].real());
            z[0] = z[count];
        });
    }

private:
    double nominal_, hertz_per_radian_;
    bool is_timed_;
    std::vector<SlidingDft> dfts_;
    RotationTimer timer_;
    std::array<Scratch<Complex>, 3> phasors_;
    Scratch<double> turns_;
};

} // namespace gridfreq
