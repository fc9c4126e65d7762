#include <gnuradio/gridfreq/kernels/reporting/chain_reporter.h>

#include <algorithm>

namespace gridfreq {

ChainReporter::ChainReporter(ChainSettings settings, const TrackerSettings& supervisor, int stride)
    : settings_(std::move(settings)), sample_rate_(supervisor.sample_rate),
      nominal_(supervisor.nominal), report_rate_(supervisor.report_rate / stride),
      cycle_(sample_rate_ / nominal_), stride_(stride),
      streams_(settings_.response.empty() ? 1 : 3) {}

void ChainReporter::process(const float* const* estimates, size_t count,
                            std::deque<Report>& supervised, double tolerance) {
    for (size_t k = 0; k < streams_.size(); ++k)
        streams_[k].append(estimates[k], count);
    supervised_.insert(supervised_.end(), supervised.begin(), supervised.end());
    supervised.clear();

    // A supervising report speaks for more than a cycle on each side, and so for all that is read.
    const double ahead = std::max(settings_.delay, settings_.phasor_delay) + cycle_ / 2 + 2;
    for (; next_ < supervised_.size(); ++next_) {
        const Report& supervisor = supervised_[next_];
        const double end = supervisor.position + ahead;
        if (end >= streams_[0].end() || supervised_.back().position < end - cycle_)
            break;
        if (supervisor.index % stride_ == 0)
            reports.push_back(measure(supervisor, tolerance));
    }
    if (next_ == 0)
        return;
    const double oldest = supervised_[next_ - 1].position - settings_.memory - cycle_;
    for (; next_ > 1 && supervised_.front().position < oldest; --next_)
        supervised_.pop_front();
    for (History& stream : streams_)
        stream.release_before(nearest(oldest));
}

double ChainReporter::mean_frequency(double centre) const {
    // Sampling the estimate once a report would fold its ripple down to a slow, false swing.
    const double width = std::clamp(sample_rate_ / report_rate_, 1.0, cycle_);
    const double from = centre - width / 2, to = centre + width / 2;
    double sum = 0;
    for (int64_t n = nearest(from); n <= nearest(to); ++n)
        sum += *streams_[0].at(n) * (std::min(to, n + 0.5) - std::max(from, n - 0.5));
    return sum / width;
}

void ChainReporter::add_phasor(Report& report) const {
    const auto& response = settings_.response;
    const double share =
        (report.frequency - settings_.lowest) / (settings_.highest - settings_.lowest);
    const double place = std::clamp(share, 0.0, 1 - 1e-9) * (response.size() - 1);
    const size_t below = static_cast<size_t>(place);
    const Complex gain =
        response[below] + (place - below) * (response[below + 1] - response[below]);

    const int64_t n = nearest(report.position + settings_.phasor_delay);
    const double described = n - settings_.phasor_delay;
    report.magnitude = *streams_[1].at(n) / std::abs(gain);
    // From the stream's reference, a cosine that peaks at sample 0, to that of the report grid.
    const double turns = described / cycle_ +
                         (report.position - described) * report.frequency / sample_rate_ -
                         report.index * (nominal_ / (report_rate_ * stride_));
    report.angle =
        std::remainder(*streams_[2].at(n) - std::arg(gain) + wrapped_angle(turns), two_pi);
}

Report ChainReporter::measure(const Report& supervisor, double tolerance) {
    Report report{supervisor.index, supervisor.position};
    report.origin = supervisor.origin;
    const double centre = report.position + settings_.delay, oldest = centre - settings_.memory;
    const bool is_filled = oldest >= 0 && centre - cycle_ >= streams_[0].begin();
    // The chain remembers more than one report does. Doubt alone is counted below, not passed on.
    report.inherit(supervisor);
    for (auto other = supervised_.begin(); other != supervised_.end() && other->position <= centre;
         ++other)
        if (other->position >= oldest)
            report.inherit(*other);
    if (!is_filled)
        report.flag(Reason::starting);
    if (report.status & ~(status::disturbed | status::clipped))
        report.status &= ~status::disturbed;

    const double estimate = is_filled ? mean_frequency(centre) : unknown;
    if (is_measured(report.status)) {
        if (supervisor.frequency < settings_.lowest || supervisor.frequency > settings_.highest)
            report.flag(Reason::frequency_range);
        else if (std::isnan(estimate))
            report.flag(Reason::not_periodic);
    }
    if (is_measured(report.status)) {
        // The truth is within the supervisor's uncertainty of the supervisor.
        const double distance = std::abs(estimate - supervisor.frequency);
        report.frequency = estimate;
        report.uncertainty = supervisor.uncertainty + distance;
        if (report.uncertainty <= tolerance)
            last_good_ = estimate;
        else
            report.flag(distance < supervisor.uncertainty && supervisor.status & status::uncertain
                            ? supervisor.reason
                            : Reason::method_error);
    } else if (!settings_.holds) {
        report.frequency = estimate;
    } else if (report.status & status::disturbed) {
        report.frequency = last_good_;
    }
    if (!settings_.response.empty() && std::isfinite(report.frequency))
        add_phasor(report);
    return report;
}

} // namespace gridfreq
