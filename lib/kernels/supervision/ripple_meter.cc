#include "kernels/supervision/ripple_meter.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

constexpr int longest_filter = Predictor::span - 1;
constexpr int most_new_points = 3;  // a report is at most a cycle after the last
constexpr int overlap = 6;          // outputs that are kept of a shorter filter
constexpr double bend_decay = 0.95; // a point

} // namespace

void RippleMeter::add(double error, const Responses::ErrorFilter& filter) {
    length_ = filter.taps.size();
    noise_gain_ = filter.noise;
    // A short filter serves only until there are points for a better one.
    if (2 * length_ > 3 * first_length_) {
        count_ = std::min(count_, overlap);
        first_length_ = length_;
    }
    std::copy_backward(powers_.begin(), powers_.end() - 1, powers_.end());
    powers_[0] = square(error);
    count_ = std::min(count_ + 1, memory);
}

void RippleMeter::follow(PointSeries& points, const SignalModel& model, const Spans& breaks,
                         double scale, const Estimate& estimate) {
    if (model.began() != model_began_) {
        reset();
        model_began_ = model.began();
    }
    const int stride = points.responses().stride(), available = points.count_since(model.began());
    const int fresh =
        std::min<int64_t>((points.centre(0) - last_centre_ + stride / 2) / stride, most_new_points);
    for (int age = fresh - 1; age >= 0; --age) {
        last_centre_ = points.centre(age);
        bend_ *= bend_decay;
        int length = std::min(available - age, longest_filter);
        length -= length % 2 == 0;
        while (length >= length_ && !model.is_usual(points, breaks, age + length - 1, age))
            length -= 2;
        if (length < length_)
            continue;
        const auto& filter = points.responses().error_filter(length);
        double error = 0;
        for (int k = 0; k < length; ++k)
            error += filter.taps[k] * points.frequency(age + k);
        add(error / scale, filter);
    }
    if (model.is_usual(points, breaks, points.responses().points_in_window(), 0))
        bend_ = std::max(bend_, std::abs(estimate.amplitude_bend));
}

double RippleMeter::peak(double noise_density) const {
    double sum = 0, largest = 0;
    for (int k = 0; k < count_; ++k) {
        sum += powers_[k];
        largest = std::max(largest, powers_[k]);
    }
    const double by_chance = count_ + threshold::ripple_by_chance * std::sqrt(count_);
    const double excess = sum - by_chance * noise_density * noise_gain_;
    return excess > 0 ? std::sqrt(largest * excess / sum) : 0;
}

} // namespace gridfreq
