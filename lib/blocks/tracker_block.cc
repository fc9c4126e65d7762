#include <gnuradio/gridfreq/blocks/tracker_block.h>

#include <gnuradio/gridfreq/blocks/tags.h>

#include <gnuradio/block_detail.h>

namespace gridfreq {
namespace {

enum Port : size_t { frequency, rocof, magnitude, angle, flags, uncertainty, reason };

std::vector<int> output_sizes(bool explains, int channels) {
    std::vector<int> sizes{4, 4, 4, 4, 1, 4, 1};
    sizes.resize(explains ? reason + 1 : reason);
    for (int& size : sizes)
        size *= std::max(channels, 1);
    return sizes;
}

} // namespace

TrackerBlock::TrackerBlock(const std::string& name, const TrackerSettings& settings,
                           int extra_inputs, int stride, bool explains, double centre_frequency,
                           int channels)
    : TrackingBlock(name, settings, extra_inputs, output_sizes(explains, channels),
                    centre_frequency, channels),
      stride_(stride), last_good_(trackers_.size(), {settings.nominal, 0, 0, 0}) {
    set_centre_frequency(centre_frequency);
    role->output_rate = settings.report_rate / stride;
    role->quantities = {"frequency", "rocof",       "magnitude", "angle",
                        "status",    "uncertainty", "reason"};
}

TrackerBankBlock::TrackerBankBlock(const TrackerSettings& settings, int channels, bool explains)
    : TrackerBlock("tracker_bank", settings, 0, 1, explains, 0,
                   require_range("channels", channels, 1, most_channels)) {
    if (settings.profile == Profile::record || settings.is_quadrature)
        throw std::invalid_argument(
            "a bank takes real samples, and only the profiles 'measurement' and 'protection'");
}

void TrackerBlock::set_tolerance(std::optional<double> hertz) {
    std::lock_guard lock(mutex_);
    for (const auto& tracker : trackers_)
        tracker->set_tolerance(hertz.value_or(default_tolerance(role->nominal)));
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

void TrackerBlock::measure(const float* const* phases, size_t count,
                           const std::function<void(const Report&)>& take) {
    std::lock_guard lock(mutex_);
    tracker_->process(phases, count);
    for (auto& reports = tracker_->reports; !reports.empty(); reports.pop_front())
        take(reports.front());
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

size_t TrackerBlock::waiting() {
    size_t fewest = finished(0).size();
    for (size_t channel = 1; channel < trackers_.size(); ++channel)
        fewest = std::min(fewest, finished(channel).size());
    return fewest;
}

bool TrackerBlock::has_row() {
    // When the time is first told, some channels have reported an instant that others never will.
    const auto instant = [&](size_t channel) {
        const Report& report = finished(channel).front();
        return std::pair(report.origin.seconds, report.index);
    };
    for (size_t channel = 0; channel < trackers_.size(); ++channel) {
        if (finished(channel).empty())
            return false;
        if (channel > 0 && instant(channel) != instant(0)) {
            finished(instant(channel) < instant(0) ? channel : 0).pop_front();
            channel = -1;
        }
    }
    return true;
}

void TrackerBlock::put(const gr_vector_void_star& outputs, int item, size_t channel,
                       const Report& report) {
    const auto put = [&, place = item * trackers_.size() + channel](size_t port, auto value) {
        if (port < outputs.size())
            static_cast<decltype(value)*>(outputs[port])[place] = value;
    };
    const double values[] = {report.frequency, report.rocof, report.magnitude, report.angle};
    auto& last_good = last_good_[channel];
    for (size_t port = frequency; port < flags; ++port) {
        const bool is_known = !std::isnan(values[port]);
        if (is_known && !(report.status & ~status::clipped))
            last_good[port] = values[port];
        put(port, static_cast<float>(is_known || !holds_ ? values[port] : last_good[port]));
    }
    put(flags, report.status);
    put(uncertainty, static_cast<float>(report.uncertainty));
    put(reason, report.reason);
}

int TrackerBlock::give(const gr_vector_void_star& outputs, int room) {
    const double rate = tracker_->settings().report_rate, common = common_uncertainty();
    const bool may_doubt = inlet_.may_doubt();
    const bool tells_channels = trackers_.size() > 1 && role->verdict_ports;
    std::vector<double> by_channel;
    int count = 0;
    for (; count < room && has_row(); ++count) {
        Report& report = finished(0).front();
        uint8_t all_flags = status::good;
        double largest_uncertainty = unknown;
        by_channel.clear();
        for (size_t channel = 0; channel < trackers_.size(); ++channel) {
            Report& own = finished(channel).front();
            if (may_doubt)
                doubt_rate(own);
            put(outputs, count, channel, own);
            all_flags |= own.status;
            if (tells_channels)
                by_channel.insert(by_channel.end(),
                                  {1.0 * own.status, own.uncertainty, own.frequency});
            largest_uncertainty =
                channel ? std::fmax(largest_uncertainty, own.uncertainty) : own.uncertainty;
        }
        if (report.index != expected_index_ || is_untagged(report.origin))
            tag(outputs.size(), count, report.origin, report.index / rate);
        expected_index_ = report.index + stride_;
        if (const double share = may_doubt && report.reason == Reason::sample_rate ? 1 : common;
            share != tagged_common_)
            add_item_tag(frequency, nitems_written(frequency) + count,
                         tags::common_uncertainty_key(), pmt::from_double(tagged_common_ = share));
        tag_verdict(outputs.size(), count, all_flags, largest_uncertainty, report.frequency,
                    by_channel);
        for (size_t channel = 0; channel < trackers_.size(); ++channel)
            finished(channel).pop_front();
    }
    return count;
}

} // namespace gridfreq
