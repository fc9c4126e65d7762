#include "kernels/supervision/ripple_meter.h"

#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

constexpr int longest_filter = Predictor::span - 1;
constexpr int most_new_points =
    PointSeries::most_shift + 1;    // a report is at most a cycle after the last
constexpr int overlap = 6;          // outputs that are kept of a shorter filter
constexpr double bend_decay = 0.95; // a point

} // namespace

void RippleMeter::add(double error, const Responses::ErrorFilter& filter) {
    length_ = filter.length;
    noise_gain_ = filter.noise;
    // A short filter serves only until there are points for a better one.
    if (2 * length_ > 3 * first_length_) {
        count_ = std::min(count_, overlap);
        for (int k = 0; k < memory - overlap; ++k)
            powers_[(next_ + k) % memory] = 0;
        first_length_ = length_;
    }
    powers_[next_] = square(error);
    next_ = next_ + 1 < memory ? next_ + 1 : 0;
    count_ = std::min(count_ + 1, memory);
}

void RippleMeter::follow(PointSeries& points, const SignalModel& model, const Spans& breaks,
                         double scale, const Estimate& estimate) {
    if (model.began() != model_began_) {
        reset();
        model_began_ = model.began();
    }
    const int stride = points.responses().stride(), available = points.count_since(model.began());
    int fresh = 0;
    while (fresh < most_new_points && points.centre(fresh + 1) + stride / 2 >= last_centre_)
        ++fresh;
    const bool is_all_usual = model.is_usual(points, breaks, longest_filter + most_new_points, 0);
    for (int age = fresh - 1; age >= 0; --age) {
        last_centre_ = points.centre(age);
        bend_ *= bend_decay;
        int length = std::min(available - age, longest_filter);
        length -= length % 2 == 0;
        while (!is_all_usual && length >= length_ &&
               !model.is_usual(points, breaks, age + length - 1, age))
            length -= 2;
        if (length < length_)
            continue;
        const auto& filter = points.responses().error_filter(length);
        double error;
        vectorised([&](auto width) { error = dot(width, filter.taps.data(), points.recent(age)); });
        add(error / scale, filter);
    }
    if (is_all_usual || model.is_usual(points, breaks, points.responses().points_in_window(), 0))
        bend_ = std::max(bend_, std::abs(estimate.amplitude_bend));
}

double RippleMeter::peak(double noise_density) const {
    double sum;
    vectorised([&](auto width) {
        using W = decltype(width);
        typename W::Doubles sums[2] = {};
        for (int n = 0; n < memory / W::doubles; ++n)
            sums[n % 2] += W::load(&powers_[n * W::doubles]);
        sum = W::sum(sums[0] + sums[1]);
    });
    const double by_chance = count_ + threshold::ripple_by_chance * std::sqrt(count_);
    const double excess = sum - by_chance * noise_density * noise_gain_;
    return excess > 0 ? std::sqrt(*std::max_element(powers_.begin(), powers_.end()) * excess / sum)
                      : 0;
}

} // namespace gridfreq
