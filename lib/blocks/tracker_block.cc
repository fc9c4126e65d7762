#include <gnuradio/gridfreq/blocks/tracker_block.h>

#include <gnuradio/gridfreq/blocks/tags.h>

#include <gnuradio/block_detail.h>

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
                           int extra_inputs, int stride, bool explains, double centre_frequency)
    : TrackingBlock(name, settings, extra_inputs, output_sizes(explains), centre_frequency),
      stride_(stride), last_good_{settings.nominal, 0, 0, 0} {
    set_centre_frequency(centre_frequency);
    role->output_rate = settings.report_rate / stride;
    role->quantities = {"frequency", "rocof",       "magnitude", "angle",
                        "status",    "uncertainty", "reason"};
}

void TrackerBlock::set_tolerance(std::optional<double> hertz) {
    std::lock_guard lock(mutex_);
    tracker_->set_tolerance(hertz.value_or(default_tolerance(role->nominal)));
}

void TrackerBlock::set_hold_last_good(bool holds) {
    std::lock_guard lock(mutex_);
    holds_ = holds;
}

double TrackerBlock::latency() {
    std::lock_guard lock(mutex_);
    const double look_ahead = mixer_ ? mixer_->look_ahead() * mixer_->factor() : 0;
    return tracker_->latency() + look_ahead / tracker_->settings().sample_rate;
}

std::vector<Stretch> TrackerBlock::stretches() {
    std::lock_guard lock(mutex_);
    return tracker_->stretches;
}

void TrackerBlock::skip(int64_t samples) {
    std::lock_guard lock(mutex_);
    tracker_->skip(samples);
}

bool TrackerBlock::start() {
    TrackingBlock::start();
    std::lock_guard lock(mutex_);
    tagged_common_ = 0;
    for (int port = 0; port < std::min<int>(flags, detail()->noutputs()) && !holds_; ++port)
        if (const std::string spoilt = spoilt_by_nan(*this, port); !spoilt.empty())
            role->say_once("its first reports are NaN, which the stock " + spoilt +
                           " does not get rid of; turn on Hold Last Good (hold_last_good=True)");
    return true;
}

void TrackerBlock::doubt_rate(Report& report) {
    has_measured_ = has_measured_ || is_measured(report.status);
    if (!has_measured_ && report.status & (status::no_signal | status::out_of_range))
        inlet_.suggest_rate();
    const double doubt = inlet_.doubt(report.frequency, role->nominal);
    if (doubt > 0 && is_measured(report.status)) {
        report.flag(Reason::sample_rate);
        report.uncertainty += doubt * report.frequency;
    }
}

int TrackerBlock::give(const gr_vector_void_star& outputs, int room) {
    auto& reports = finished();
    const double rate = tracker_->settings().report_rate, common = common_uncertainty();
    const bool may_doubt = inlet_.may_doubt();
    int count = 0;
    for (; count < room && !reports.empty(); ++count, reports.pop_front()) {
        Report& report = reports.front();
        if (may_doubt)
            doubt_rate(report);
        if (report.index != expected_index_ || is_untagged(report.origin))
            tag(outputs.size(), count, report.origin, report.index / rate);
        expected_index_ = report.index + stride_;
        if (const double share = may_doubt && report.reason == Reason::sample_rate ? 1 : common;
            share != tagged_common_)
            add_item_tag(frequency, nitems_written(frequency) + count,
                         tags::common_uncertainty_key(), pmt::from_double(tagged_common_ = share));
        tag_verdict(outputs.size(), count, report.status, report.uncertainty, report.frequency);
        const auto put = [&](size_t port, auto value) {
            if (port < outputs.size())
                static_cast<decltype(value)*>(outputs[port])[count] = value;
        };
        const double values[] = {report.frequency, report.rocof, report.magnitude, report.angle};
        for (size_t port = frequency; port < flags; ++port) {
            const bool is_known = !std::isnan(values[port]);
            if (is_known && !(report.status & ~status::clipped))
                last_good_[port] = values[port];
            put(port, static_cast<float>(is_known || !holds_ ? values[port] : last_good_[port]));
        }
        put(flags, report.status);
        put(uncertainty, static_cast<float>(report.uncertainty));
        put(reason, report.reason);
    }
    return count;
}

} // namespace gridfreq
