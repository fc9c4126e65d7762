// A least-squares model of a few cycles: harmonics, a drifting fundamental and a decaying offset.
#pragma once

#include "kernels/record/samples.h"

namespace gridfreq::record {

class WaveformFit {
public:
    /// Improves on `period`, which may be a tenth off.
    WaveformFit(const Samples& samples, Span span, double period, bool odd_orders_only = false);

    double period() const { return period_; }
    /// Of the positive sequence.
    Complex phasor_at(double position) const;
    /// What the fit leaves: RMS in one channel. Infinite where it has failed.
    double residual() const { return residual_; }
    /// The variance of a one-cycle phasor's real part. A slow residual counts for more than white
    /// noise, or with `of_white_noise` for less.
    double cycle_variance(bool of_white_noise = false) const;
    /// In cycles a sample.
    double frequency_error() const;
    /// How much of the residual's power lies under about twice the fundamental, above white
    /// noise's.
    double slow_residual() const { return slow_residual_; }

    /// How far a sample lies from the model, which reaches beyond its span.
    double error_at(const Samples& samples, int position) const;
    double harmonics_at(int channel, double position) const;
    double decay_at(int channel, double position) const;

private:
    using Vector = std::vector<double>;

    void terms_at(double position, double* terms) const;
    void factorise();
    Vector solved(const Vector& values) const;
    Vector left_by(const Vector& values, const Vector& weights) const;
    void add_decay(int channel, Vector& left);
    void measure_residual(const std::array<Vector, 2>& left);

    int channels_, first_, count_, order_step_;
    double centre_, period_;
    /// 1; cos and sin times the position; cos and sin of each order; and from `bend_` on, in a span
    /// long enough, cos and sin times the position's square.
    int terms_ = 0, bend_ = 0;
    Vector columns_, lower_;
    std::array<Vector, 2> weights_;
    std::array<double, 2> decay_size_{}, decay_time_{1, 1};
    double residual_ = unlimited, colour_ = 1, white_share_ = 1, slow_residual_ = 0, spare_ = 1;
};

} // namespace gridfreq::record
