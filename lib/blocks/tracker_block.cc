#include "blocks/tracker_block.h"

namespace gridfreq {

TrackerBlock::TrackerBlock(const std::string& name, const TrackerSettings& settings,
                           int extra_inputs, int stride)
    : TrackingBlock(name, settings, extra_inputs, {4, 4, 4, 4, 1}), stride_(stride) {}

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
        const double values[] = {report.frequency, report.rocof, report.magnitude, report.angle};
        for (size_t port = 0; port < outputs.size(); ++port) {
            if (port < std::size(values))
                static_cast<float*>(outputs[port])[count] = values[port];
            else
                static_cast<uint8_t*>(outputs[port])[count] = report.status;
        }
    }
    return count;
}

} // namespace gridfreq
