#include "kernels/reporting/engine.h"

#include <future>

namespace gridfreq {
namespace {

constexpr double longest_filled_gap = 60; // seconds
/// Samples, and a factor of decimation, from which a second thread repays its start.
constexpr size_t batch = 1 << 21, least_factor = 16;

const TrackerSettings& checked(const TrackerSettings& settings) {
    require_sample_rate(settings.sample_rate, settings.nominal);
    require_range("report_rate", settings.report_rate, 0.01,
                  std::min(settings.sample_rate, 100 * settings.nominal), "reports/s");
    if (require_phases(settings.phases) == 3 && settings.is_quadrature)
        throw std::invalid_argument("complex input is one phase: set phases to 1");
    return settings;
}

} // namespace

Engine::Engine(const TrackerSettings& settings, double oversampling, std::deque<Report>& reports)
    : settings_(checked(settings)), time_base_(settings.sample_rate),
      front_end_(settings.sample_rate / settings.nominal / oversampling,
                 settings.is_quadrature ? 2 : settings.phases, 0),
      nominal_period_(waveform_rate() / settings.nominal), step_rate_(settings.report_rate),
      reports_(reports) {}

void Engine::process(const float* const* phases, size_t count) {
    const size_t factor = front_end_.decimator().factor(), slice = 512 * factor;
    const size_t slices = batch / slice;
    size_t done = 0;
    for (; factor >= least_factor && slices > 1 && count - done >= batch; done += slices * slice)
        process_in_two_threads(phases, done, slice, slices);
    for (; done < count; done += slice) {
        const size_t length = std::min(slice, count - done);
        front_end_.process(phases, done, length);
        consumed_ += length;
        prefetcher_.aim(phases, front_end_.phases(), done + length,
                        std::min(done + 2 * slice, count));
        advance();
    }
}

void Engine::process_in_two_threads(const float* const* phases, size_t first, size_t slice,
                                    size_t slices) {
    ahead_.resize(slices);
    prefetcher_ = {};
    std::vector<std::packaged_task<void()>> tasks;
    std::vector<std::future<void>> results;
    for (size_t n = 0; n < slices; ++n) {
        tasks.emplace_back(
            [=] { front_end_.decimate(phases, first + n * slice, slice, ahead_[n]); });
        results.push_back(tasks.back().get_future());
    }
    const auto worker = std::async(std::launch::async, [&] {
        for (auto& task : tasks)
            task();
    });
    for (size_t n = 0; n < slices; ++n) {
        results[n].get();
        front_end_.append(ahead_[n]);
        consumed_ += slice;
        advance();
    }
}

void Engine::align_grid() {
    next_step_ = std::ceil(time_base_.time_at(consumed_) * step_rate_ - 1e-6);
}

bool Engine::set_time(Timestamp stamp, double slack) {
    const TimeBase before = time_base_;
    const TimeBase::Change change = time_base_.set_time(consumed_, stamp, slack);
    if (change == TimeBase::Change::origin)
        next_step_ =
            std::ceil(time_base_.time_at(before.position_at(next_time())) * step_rate_ - 1e-6);
    if (change != TimeBase::Change::jump)
        return false;
    restart(true);
    const double last = before.time_at(consumed_), resumed = time_base_.time_at(consumed_);
    if (resumed < last - longest_filled_gap || resumed > last + longest_filled_gap) {
        Report missing;
        missing.flag(Reason::missing_samples);
        while (next_time() < last)
            put_on_grid(missing);
        align_grid();
        is_gap_unreported_ = true;
    }
    // Otherwise the grid goes on unbroken: there are no samples for the missing time, and after a
    // small step back one report says gap and the next waits until time has caught up.
    return true;
}

void Engine::restart(bool is_gap) {
    forget();
    front_end_.reset();
    start_ = consumed_;
    follows_gap_ = is_gap_unreported_ = is_gap;
}

double Engine::waveform_position(double input_position) const {
    const Decimator& decimator = front_end_.decimator();
    return (input_position - start_ - decimator.first_centre()) / decimator.factor();
}

void Engine::put_on_grid(Report report) {
    if (steps_per_report_ == 1 || next_step_ % steps_per_report_ == 0) { // dividing is slow
        report.index = steps_per_report_ == 1 ? next_step_ : next_step_ / steps_per_report_;
        report.position = time_base_.position_at(next_time());
        if (report.status == status::gap) // it has no sample of its own; the gap's place stands in
            report.position = std::clamp<double>(report.position, start_, consumed_);
        report.origin = time_base_.origin();
        report.clock = time_base_.rate() / settings_.sample_rate;
        reports_.push_back(report);
        is_gap_unreported_ = false;
    }
    ++next_step_;
}

} // namespace gridfreq
