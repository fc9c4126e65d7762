#include "kernels/supervision/point_series.h"

#include <utility>

namespace gridfreq {
namespace {

constexpr double most_drift = 0.03; // of the tuning, before the responses are made again

} // namespace

bool PointSeries::follow(const Window& window) {
    const PhasorFilter &filter = window.filter, &probe_filter = window.probe_filter;
    const bool was_started = std::exchange(is_started_, true);
    if (!was_started)
        probe_.reset(probe_first_ = first_ + probe_filter.reach());
    const bool has_drifted =
        !responses_ || std::abs(filter.frequency() / responses_->tuning() - 1) > most_drift;
    if (has_drifted)
        responses_.emplace(filter, probe_filter);

    const int64_t last = window.middle + filter.reach() - probe_filter.reach();
    probe_.extend(window.waveform, probe_filter, window.tone, last);
    const int64_t moved =
        last - responses_->spread() - std::exchange(newest_, last - responses_->spread());
    first_ = std::max(first_, start(memory));
    probe_first_ = std::max(probe_first_, first_);
    probe_.release_before(probe_first_);
    read_recent(was_started && !has_drifted && moved == most_shift * responses_->stride());
    return has_drifted;
}

void PointSeries::read_recent(bool follows_on) {
    // At one report a cycle, all but the newest are usually those of the last report.
    const int size = recent_.size(), known = std::min(count_since(never), size);
    if (std::exchange(has_all_recent_, known == size) && has_all_recent_ && follows_on) {
        std::copy(recent_.begin() + most_shift, recent_.end(), recent_.begin());
        for (int age = 0; age < most_shift; ++age)
            recent_[size - 1 - age] = frequency(age);
        return;
    }
    recent_ = {};
    read(known - 1, 0, recent_.data() + size - known);
}

int PointSeries::count_since(int64_t first) const {
    // The probe's filter may have been a sample or two longer than the one in the responses.
    const int64_t room =
        std::min(start(0) + 2 - first, newest_ - responses_->spread() - probe_first_);
    const int stride = responses_->stride();
    return room < 0 ? 0 : room >= (memory - 1) * stride ? memory : room / stride + 1;
}

void PointSeries::read(int oldest_age, int newest_age, double* frequencies,
                       double* amplitudes) const {
    const int count = oldest_age - newest_age + 1;
    if (count <= 0)
        return;
    responses_->points_from(probe_.frequency(), centre(oldest_age), count, frequencies);
    if (amplitudes)
        responses_->points_from(probe_.amplitude(), centre(oldest_age), count, amplitudes);
}

Predictor::Points PointSeries::newest(int count) const {
    Predictor::Points points;
    std::memcpy(points.data(), recent(0), sizeof points);
    std::fill(points.begin(), points.end() - count, 0);
    return points;
}

} // namespace gridfreq
