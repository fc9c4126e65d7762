#include "blocks/tracker_block.h"

#include "blocks/tags.h"

namespace gridfreq {
namespace {

enum Port : size_t { frequency, rocof, magnitude, angle, flags, uncertainty, reason };

std::vector<int> output_sizes(bool explains) {
    std::vector<int> sizes{4, 4, 4, 4, 1, 4, 1};
    sizes.resize(explains ? reason + 1 : reason);
    return sizes;
}

} // namespace

TrackerBlock::TrackerBlock(const std::string& name, const TrackerSettings& settings,
                           int extra_inputs, int stride, bool explains)
    : TrackingBlock(name, settings, extra_inputs, output_sizes(explains)), stride_(stride) {}

void TrackerBlock::set_tolerance(std::optional<double> hertz) {
    std::lock_guard lock(mutex_);
    tracker_.set_tolerance(hertz.value_or(default_tolerance(tracker_.settings().nominal)));
}

double TrackerBlock::latency() {
    std::lock_guard lock(mutex_);
    return tracker_.latency();
}

void TrackerBlock::skip(int64_t samples) {
    std::lock_guard lock(mutex_);
    tracker_.skip(samples);
}

int TrackerBlock::give(const gr_vector_void_star& outputs, int room) {
    auto& reports = finished();
    const double rate = tracker_.settings().report_rate;
    int count = 0;
    for (; count < room && !reports.empty(); ++count, reports.pop_front()) {
        const Report& report = reports.front();
        if (report.index != expected_index_)
            tag(outputs.size(), count, report.index / rate, rate / stride_);
        expected_index_ = report.index + stride_;
        if (common_uncertainty() != tagged_common_)
            add_item_tag(frequency, nitems_written(frequency) + count,
                         tags::common_uncertainty_key(),
                         pmt::from_double(tagged_common_ = common_uncertainty()));
        const auto put = [&](Port port, auto value) {
            if (port < outputs.size())
                static_cast<decltype(value)*>(outputs[port])[count] = value;
        };
        put(frequency, static_cast<float>(report.frequency));
        put(rocof, static_cast<float>(report.rocof));
        put(magnitude, static_cast<float>(report.magnitude));
        put(angle, static_cast<float>(report.angle));
        put(flags, report.status);
        put(uncertainty, static_cast<float>(report.uncertainty));
        put(reason, report.reason);
        if (flags < outputs.size() && tags_uncertainty &&
            report.uncertainty > least_tagged_uncertainty)
            add_item_tag(flags, nitems_written(flags) + count, tags::uncertainty_key(),
                         pmt::from_double(report.uncertainty));
    }
    return count;
}

} // namespace gridfreq
