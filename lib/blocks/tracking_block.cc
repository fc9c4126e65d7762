#include <gnuradio/gridfreq/blocks/tracking_block.h>

#include <gnuradio/gridfreq/blocks/tags.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <numeric>
#include <unistd.h>

namespace gridfreq {
namespace {

constexpr size_t batch = 4096;
constexpr int backlog = 1 << 14; // samples; more than a live source leaves waiting

gr::io_signature::sptr input_ports(const TrackerSettings& settings, int extra, int channels) {
    if (channels)
        return gr::io_signature::make(1, 1,
                                      channels * require_phases(settings.phases) * sizeof(float));
    const int ports = require_phases(settings.phases) + extra;
    return gr::io_signature::make(ports, ports,
                                  settings.is_quadrature ? sizeof(gr_complex) : sizeof(float));
}

/// GNU Radio would round a buffer up to this too, but with a warning.
int whole_pages(int items, int item_size) {
    const int page = sysconf(_SC_PAGESIZE), step = page / std::gcd(page, item_size);
    return (items + step - 1) / step * step;
}

} // namespace

TrackingBlock::TrackingBlock(const std::string& name, const TrackerSettings& settings,
                             int extra_inputs, const std::vector<int>& output_sizes,
                             double centre_frequency, int channels)
    : gr::block(name, input_ports(settings, extra_inputs, channels),
                gr::io_signature::makev(1, output_sizes.size(), output_sizes)),
      role(Role::assign(*this, Role::Kind::reports, settings.sample_rate)), inlet_(*this, role),
      channels_(channels), centre_frequency_(centre_frequency) {
    build_for(settings.sample_rate, settings);
    set_clip_level(settings.clip_level);
    role->nominal = settings.nominal;
    role->takes_samples = role->is_rate_known = true;
    set_tag_propagation_policy(TPP_DONT);
    // The scheduler uses this only to size the input buffers, at twice its inverse. The default
    // size would cap the flowgraph near 300 Msamples/s.
    const double half_buffer = std::min(8 * settings.sample_rate, 393216.0 / trackers_.size());
    set_relative_rate(
        1, static_cast<uint64_t>(
               channels ? whole_pages(half_buffer, input_signature()->sizeof_stream_item(0))
                        : half_buffer));
    for (size_t port = 0; port < output_sizes.size() && channels; ++port)
        set_min_output_buffer(
            port, whole_pages(std::max(256, 65536 / output_sizes[port]), output_sizes[port]));
}

void TrackingBlock::build_for(double sample_rate, TrackerSettings settings) {
    std::optional<IqMixer> mixer;
    if (settings.is_quadrature)
        mixer.emplace(sample_rate, centre_frequency_, settings.nominal);
    settings.sample_rate = sample_rate * (mixer ? mixer->factor() : 1);
    std::vector<std::unique_ptr<Tracker>> trackers(std::max(channels_, 1));
    for (auto& tracker : trackers)
        tracker = std::make_unique<Tracker>(settings);
    if (tracker_)
        prepare_for(settings);
    for (size_t k = 0; k < trackers_.size(); ++k)
        trackers[k]->carry_on(*trackers_[k]);
    trackers_ = std::move(trackers);
    tracker_ = trackers_.front().get();
    mixer_ = std::move(mixer);
    built_for_ = sample_rate_ = sample_rate;
}

void TrackingBlock::set_clip_level(double level) {
    std::lock_guard lock(mutex_);
    // The rails of I and Q are gone once they are mixed.
    if (mixer_)
        complex_clip_level_ = require_range("clip_level", level, 0, 1e30);
    for (const auto& tracker : trackers_)
        tracker->set_clip_level(mixer_ ? 0 : level);
}

void TrackingBlock::set_centre_frequency(double hertz) {
    std::lock_guard lock(mutex_);
    if (mixer_)
        mixer_->set_centre_frequency(hertz);
    else if (hertz != 0)
        throw std::invalid_argument("centre_frequency is for complex input");
    centre_frequency_ = hertz;
}

bool TrackingBlock::start() {
    std::lock_guard lock(mutex_);
    tagged_origin_.reset();
    is_finished_ = false;
    // What GNU Radio has dropped goes in as NaN, so that it is a gap and the time stays right.
    const int64_t most = std::max<size_t>(batch / trackers_.size(), 64);
    const std::vector<float> missing(
        most * input_signature()->sizeof_stream_item(0) / sizeof(float), unknown);
    const gr_vector_const_void_star inputs(detail()->ninputs(), missing.data());
    for (int64_t left = inlet_.start(); left > 0; left -= most)
        feed(inputs, 0, std::min(left, most));
    return true;
}

bool TrackingBlock::stop() {
    std::lock_guard lock(mutex_);
    role->is_running = false;
    inlet_.stop([&](int count) {
        gr_vector_const_void_star inputs;
        for (int port = 0; port < detail()->ninputs(); ++port)
            inputs.push_back(detail()->input(port)->read_pointer());
        take(inputs, count);
    });
    return true;
}

void TrackingBlock::forecast(int, gr_vector_int& required) {
    // Asking for nothing while results wait lets the last ones out after the input has ended.
    std::lock_guard lock(mutex_);
    std::fill(required.begin(), required.end(), waiting() > 0 || is_due_to_finish() ? 0 : 1);
}

int TrackingBlock::general_work(int noutput_items, gr_vector_int& available,
                                gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) {
    std::lock_guard lock(mutex_);
    if (waiting() < batch) {
        const int count = *std::min_element(available.begin(), available.end());
        take(inputs, count);
        if (count == 0 && is_due_to_finish()) {
            is_finished_ = true;
            tracker_->finish();
        }
        // Waking the readers costs more than a hundred reports. While the next input is already
        // there, holding results back delays nothing for long.
        if (count > 0 && waiting() < batch && has_more_input())
            return 0;
    }
    return give(outputs, noutput_items);
}

bool TrackingBlock::is_due_to_finish() {
    return !is_finished_ && tracker_->settings().profile == Profile::record && is_exhausted(*this);
}

bool TrackingBlock::has_more_input() {
    const auto input = detail()->input(0);
    gr::thread::scoped_lock lock(*input->mutex());
    return input->items_available() >= backlog;
}

void TrackingBlock::take(const gr_vector_const_void_star& inputs, size_t count) {
    std::vector<gr::tag_t>& found = inlet_.tags(count);
    for (int phase = 1; phase < tracker_->settings().phases && !channels_; ++phase) {
        get_tags_in_window(clips_, phase, 0, count, tags::clipped_key());
        found.insert(found.end(), clips_.begin(), clips_.end());
    }
    tags::split_at(
        found, nitems_read(0), count,
        [&](size_t offset, size_t length) { feed(inputs, offset, length); },
        [&](const gr::tag_t& tag) { apply(tag); });
    consume_each(count);
}

void TrackingBlock::feed(const gr_vector_const_void_star& inputs, size_t offset, size_t count) {
    if (channels_)
        return feed_channels(static_cast<const float*>(inputs[0]) +
                                 offset * channels_ * tracker_->settings().phases,
                             count);
    if (!mixer_) {
        stretch_.clear();
        for (const void* input : inputs)
            stretch_.push_back(static_cast<const float*>(input) + offset);
        tracker_->process(stretch_.data(), count);
        follow(stretch_.data(), count);
        return;
    }
    const gr_complex* samples = static_cast<const gr_complex*>(inputs[0]) + offset;
    const auto is_on_rail = [&](gr_complex z) {
        return complex_clip_level_ > 0 &&
               std::max(std::abs(z.real()), std::abs(z.imag())) >= complex_clip_level_;
    };
    for (const gr_complex* end = samples + count; samples < end;) {
        const gr_complex* stop = std::min(samples + batch, end);
        if (is_on_rail(*samples))
            tracker_->mark_clipped((mixer_->backlog() + 1) * factor());
        stop = std::find_if(samples + 1, stop, is_on_rail);
        mixer_->process(samples, stop - samples);
        const float* parts[] = {mixer_->output[0].data(), mixer_->output[1].data()};
        tracker_->process(parts, mixer_->output[0].size());
        samples = stop;
    }
}

void TrackingBlock::feed_channels(const float* frames, size_t count) {
    constexpr size_t most = 1024; // frames, so that the next channel finds its samples in the cache
    const size_t phases = tracker_->settings().phases, width = channels_ * phases;
    separated_.resize(3 * most);
    const float* const starts[] = {&separated_[0], &separated_[most], &separated_[2 * most]};
    for (size_t done = 0; done < count; done += most) {
        const size_t length = std::min(most, count - done);
        const float* first = frames + done * width;
        for (const auto& tracker : trackers_) {
            for (size_t phase = 0; phase < phases; ++phase, ++first)
                for (size_t n = 0; n < length; ++n)
                    separated_[phase * most + n] = first[n * width];
            tracker->process(starts, length);
        }
    }
}

void TrackingBlock::apply(const gr::tag_t& tag) {
    if (const auto stamp = tags::time_of(tag))
        follow_time(*stamp);
    else if (const auto rate = tags::rate_of(tag))
        follow_rate(*rate);
    else if (const auto share = tags::number_of(tag, tags::rate_uncertainty_key(), 1))
        for (const auto& tracker : trackers_)
            tracker->set_rate_uncertainty(*share);
    else if (const auto clipped = tags::clipped_of(tag))
        for (const auto& tracker : trackers_)
            tracker->mark_clipped(std::max(*clipped, 1.0) * factor());
}

void TrackingBlock::follow_rate(double rate) {
    inlet_.try_rate(rate, [&] {
        if (!is_small_correction(rate, built_for_))
            return build_for(rate, tracker_->settings());
        for (const auto& tracker : trackers_)
            tracker->set_rate(rate * factor());
        if (mixer_ && rate != sample_rate_)
            mixer_->set_rate(rate);
        sample_rate_ = rate;
    });
}

void TrackingBlock::follow_time(Timestamp stamp) {
    const double before = tracker_->elapsed(),
                 pending = mixer_ ? mixer_->backlog() / sample_rate_ : 0;
    const double slack = inlet_.upstream().slack() * factor();
    bool is_gap = false;
    for (const auto& tracker : trackers_)
        is_gap = tracker->set_time(stamp.plus(-pending), slack);
    if (is_gap && mixer_) {
        tracker_->set_time(stamp);
        mixer_->skip(tracker_->elapsed() - before);
    }
}

void TrackingBlock::tag(size_t ports, int item, Timestamp origin, double time) {
    const pmt::pmt_t stamp = tags::to_pmt(origin.after_epoch(time));
    for (size_t port = 0; port < ports; ++port) {
        const uint64_t offset = nitems_written(port) + item;
        add_item_tag(port, offset, tags::time_key(), stamp);
        if (is_untagged(origin)) {
            add_item_tag(port, offset, tags::rate_key(), pmt::from_double(role->output_rate));
            add_item_tag(port, offset, tags::origin_key(), tags::to_pmt(origin));
        }
    }
    tagged_origin_ = origin;
}

void TrackingBlock::tag_verdict(size_t ports, int item, uint8_t status, double uncertainty,
                                double frequency, const std::vector<double>& by_channel) {
    const unsigned wanted = role->verdict_ports;
    if (!wanted)
        return;
    const pmt::pmt_t flags = pmt::from_long(status), doubt = pmt::from_double(uncertainty),
                     hertz = pmt::from_double(frequency);
    const pmt::pmt_t verdict =
        by_channel.empty() ? pmt::make_tuple(flags, doubt, hertz)
                           : pmt::make_tuple(flags, doubt, hertz,
                                             pmt::init_f64vector(by_channel.size(), by_channel));
    for (size_t port = 0; port < ports; ++port)
        if (wanted >> port & 1)
            add_item_tag(port, nitems_written(port) + item, tags::verdict_key(), verdict);
}

} // namespace gridfreq
