#include "kernels/supervision/tone_fit.h"

#include "kernels/dsp/least_squares.h"
#include "kernels/supervision/thresholds.h"

#include <algorithm>

namespace gridfreq {
namespace {

bool is_interharmonic(double order, bool is_known) {
    const double guard = is_known ? threshold::known_tone_distance : 1;
    return order > 0 && std::abs(order - 1) > threshold::tone_from_fundamental * guard &&
           std::abs(order - nearest(order)) > threshold::tone_from_harmonic * guard;
}

/// exp(j omega t) for t counted from the middle of `count` samples.
class Rotor {
public:
    Rotor(double omega, size_t count)
        : value(std::polar(1.0, -omega * (count - 1) / 2)), step_(std::polar(1.0, omega)) {}
    void advance() { value *= step_; }
    Complex value;

private:
    Complex step_;
};

} // namespace

double ToneFit::remove_fundamental() {
    // An error in the period, or a ramp, leaves a little of the fundamental in the residual.
    double left = 0;
    for (int k = 0; k < channels_; ++k) {
        auto& residual = residual_[k];
        LeastSquares<2> fit;
        Rotor rotor(fundamental_, residual.size());
        for (double value : residual) {
            fit.add({rotor.value.real(), rotor.value.imag()}, value);
            rotor.advance();
        }
        const auto weights = fit.solve();
        rotor = Rotor(fundamental_, residual.size());
        for (double& value : residual) {
            value -= weights[0] * rotor.value.real() + weights[1] * rotor.value.imag();
            left += value * value;
            rotor.advance();
        }
    }
    return left;
}

double ToneFit::strongest_omega() const {
    double best = 0, best_power = -1;
    const double top = std::min(6 * fundamental_, 0.9 * pi);
    for (double omega = 0.1 * fundamental_; omega < top; omega += 0.08 * fundamental_) {
        double power = 0;
        for (int k = 0; k < channels_; ++k) {
            Rotor rotor(omega, residual_[k].size());
            Complex sum;
            for (double value : residual_[k]) {
                sum += value * rotor.value;
                rotor.advance();
            }
            power += std::norm(sum);
        }
        if (power > best_power) {
            best = omega;
            best_power = power;
        }
    }
    return best;
}

ToneFit::Trial ToneFit::try_tone(double omega) const {
    Trial trial;
    double weight_sum = 0;
    for (int k = 0; k < channels_; ++k) {
        const size_t count = residual_[k].size();
        // The first pass gives the amplitude, and so the derivative by omega for the second.
        Complex amplitude;
        for (int pass = 0; pass < 2; ++pass) {
            LeastSquares<5> fit;
            Rotor tone(omega, count), fundamental(fundamental_, count);
            for (size_t n = 0; n < count; ++n) {
                const double t = n - (count - 1) / 2.0;
                fit.add({fundamental.value.real(), fundamental.value.imag(), tone.value.real(),
                         -tone.value.imag(), -t * (amplitude * tone.value).imag()},
                        residual_[k][n]);
                tone.advance();
                fundamental.advance();
            }
            const auto solution = fit.solve();
            amplitude = {solution[2], solution[3]};
            if (pass == 1) {
                trial.left += fit.residual(solution);
                trial.omega_step += std::norm(amplitude) * solution[4];
                weight_sum += std::norm(amplitude);
            }
        }
        trial.amplitude[k] = amplitude;
    }
    trial.omega_step = weight_sum > 0 ? trial.omega_step / weight_sum : 0;
    return trial;
}

[[gnu::noinline]] ToneFit::Result ToneFit::fit(const Waveform& waveform, int64_t end, double period,
                                               double guess) {
    const int count = length(period) | 1;
    channels_ = waveform.channels;
    fundamental_ = two_pi / period;
    for (int k = 0; k < channels_; ++k) {
        comb_.process(waveform.channel[k].at(end - count), period, count);
        residual_[k].assign(comb_.residual, comb_.residual + count);
    }
    const double energy = remove_fundamental();
    Result result{{}, std::sqrt(2 * energy / (count * channels_))};

    double omega = guess > 0 ? guess : strongest_omega();
    for (int iteration = 0; iteration < 8; ++iteration) {
        const Trial trial = try_tone(omega);
        omega += std::clamp(trial.omega_step, -0.08 * fundamental_, 0.08 * fundamental_);
        if (std::abs(trial.omega_step) > 1e-4 * fundamental_)
            continue;
        const double needed = guess > 0 ? threshold::known_tone_explains : threshold::tone_explains;
        if (trial.left < (1 - needed) * energy && omega < pi &&
            is_interharmonic(omega / fundamental_, guess > 0)) {
            result.tone = {omega, end - 1 - count / 2, trial.amplitude};
            for (Complex& amplitude : result.tone.amplitude)
                amplitude /= Comb::response(omega, period);
        }
        break;
    }
    return result;
}

} // namespace gridfreq
