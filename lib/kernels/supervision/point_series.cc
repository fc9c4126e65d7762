#include "kernels/supervision/point_series.h"

#include <utility>

namespace gridfreq {
namespace {

constexpr double most_drift = 0.03; // of the tuning, before the responses are made again

} // namespace

bool PointSeries::follow(const Window& window) {
    const PhasorFilter &filter = window.filter, &probe_filter = window.probe_filter;
    if (!std::exchange(is_started_, true))
        probe_.reset(probe_first_ = first_ + probe_filter.reach());
    const bool has_drifted =
        !responses_ || std::abs(filter.frequency() / responses_->tuning() - 1) > most_drift;
    if (has_drifted)
        responses_.emplace(filter, probe_filter);

    const int64_t last = window.middle + filter.reach() - probe_filter.reach();
    probe_.extend(window.waveform, probe_filter, window.tone, last);
    newest_ = last - responses_->spread();
    first_ = std::max(first_, start(memory));
    probe_first_ = std::max(probe_first_, first_);
    probe_.release_before(probe_first_);
    const int known = std::min<int>(count_since(never), recent_.size());
    std::fill(recent_.begin(), recent_.end() - known, 0);
    read(known - 1, 0, recent_.data() + recent_.size() - known);
    return has_drifted;
}

int PointSeries::count_since(int64_t first) const {
    // The probe's filter may have been a sample or two longer than the one in the responses.
    const int64_t room =
        std::min(start(0) + 2 - first, newest_ - responses_->spread() - probe_first_);
    return room < 0 ? 0 : std::min<int64_t>(room / responses_->stride() + 1, memory);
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
    std::copy_n(recent(0), points.size(), points.begin());
    std::fill(points.begin(), points.end() - count, 0);
    return points;
}

} // namespace gridfreq
