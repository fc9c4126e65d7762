#include "blocks/tracking_block.h"

#include "blocks/tags.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

namespace gridfreq {
namespace {

constexpr size_t batch = 4096;
constexpr int backlog = 1 << 14; // samples; more than a live source leaves waiting

gr::io_signature::sptr float_ports(int ports) {
    return gr::io_signature::make(ports, ports, sizeof(float));
}

} // namespace

TrackingBlock::TrackingBlock(const std::string& name, const TrackerSettings& settings,
                             int extra_inputs, const std::vector<int>& output_sizes)
    : gr::block(name, float_ports(require_phases(settings.phases) + extra_inputs),
                gr::io_signature::makev(1, output_sizes.size(), output_sizes)),
      tracker_(settings) {
    set_tag_propagation_policy(TPP_DONT);
    // The scheduler uses this only to size the input buffers, at twice its inverse. The default
    // size would cap the flowgraph near 300 Msamples/s.
    set_relative_rate(1, static_cast<uint64_t>(std::min(8 * settings.sample_rate, 393216.0)));
}

void TrackingBlock::set_clip_level(double level) {
    std::lock_guard lock(mutex_);
    tracker_.set_clip_level(level);
}

void TrackingBlock::forecast(int, gr_vector_int& required) {
    // Asking for nothing while results wait lets the last ones out after the input has ended.
    std::fill(required.begin(), required.end(), waiting() > 0 ? 0 : 1);
}

int TrackingBlock::general_work(int noutput_items, gr_vector_int& available,
                                gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) {
    std::lock_guard lock(mutex_);
    if (waiting() < batch) {
        const int count = *std::min_element(available.begin(), available.end());
        take(inputs, count);
        consume_each(count);
        // Waking the readers costs more than a hundred reports. While the next input is already
        // there, holding results back delays nothing for long.
        if (count > 0 && waiting() < batch && has_more_input())
            return 0;
    }
    return give(outputs, noutput_items);
}

bool TrackingBlock::has_more_input() {
    const auto input = detail()->input(0);
    gr::thread::scoped_lock lock(*input->mutex());
    return input->items_available() >= backlog;
}

void TrackingBlock::take(const gr_vector_const_void_star& inputs, size_t count) {
    get_tags_in_window(tags_, 0, 0, count);
    for (int phase = 1; phase < tracker_.settings().phases; ++phase) {
        get_tags_in_window(clips_, phase, 0, count, tags::clipped_key());
        tags_.insert(tags_.end(), clips_.begin(), clips_.end());
    }
    tags::split_at(
        tags_, nitems_read(0), count,
        [&](size_t offset, size_t length) {
            stretch_.clear();
            for (const void* input : inputs)
                stretch_.push_back(static_cast<const float*>(input) + offset);
            tracker_.process(stretch_.data(), length);
            follow(stretch_.data(), length);
        },
        [&](const gr::tag_t& tag) {
            if (const auto stamp = tags::time_of(tag))
                tracker_.set_time(*stamp);
            else if (const auto rate = tags::rate_of(tag, tracker_.settings().sample_rate))
                tracker_.set_rate(*rate);
            else if (const auto share = tags::number_of(tag, tags::rate_uncertainty_key(), 1))
                tracker_.set_rate_uncertainty(*share);
            else if (const auto clipped = tags::clipped_of(tag))
                tracker_.mark_clipped(std::max(*clipped, 1.0));
        });
}

void TrackingBlock::tag(size_t ports, int item, double time, double rate) {
    const TimeBase& time_base = tracker_.time_base();
    const pmt::pmt_t stamp = tags::to_pmt(time_base.stamp(time)),
                     origin = tags::to_pmt(time_base.origin());
    for (size_t port = 0; port < ports; ++port) {
        const uint64_t offset = nitems_written(port) + item;
        add_item_tag(port, offset, tags::time_key(), stamp);
        if (offset == 0) {
            add_item_tag(port, offset, tags::rate_key(), pmt::from_double(rate));
            add_item_tag(port, offset, tags::origin_key(), origin);
        }
    }
}

} // namespace gridfreq
