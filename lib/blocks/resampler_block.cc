#include <gnuradio/gridfreq/blocks/resampler_block.h>

#include "kernels/dsp/clipping.h"
#include <gnuradio/gridfreq/blocks/tags.h>

#include <gnuradio/io_signature.h>

namespace gridfreq {

ResamplerBlock::ResamplerBlock(double sample_rate, double output_rate, double clip_level)
    : gr::block("resampler", gr::io_signature::make(1, 1, sizeof(float)),
                gr::io_signature::make(1, 1, sizeof(float))),
      role(Role::assign(*this, Role::Kind::resamples, sample_rate)), inlet_(*this, role),
      resampler_(sample_rate, output_rate), output_rate_(output_rate), built_for_(sample_rate),
      sample_rate_(sample_rate) {
    set_clip_level(clip_level);
    set_tag_propagation_policy(TPP_DONT);
    role->is_rate_known = true;
    follow_rate(sample_rate);
}

void ResamplerBlock::set_clip_level(double level) {
    clip_level_ = require_range("clip_level", level, 0, 1e30);
}

bool ResamplerBlock::start() {
    const int64_t pushed = inlet_.lost();
    role->dropped = 0;
    push_missing(inlet_.start() - pushed);
    return true;
}

bool ResamplerBlock::stop() {
    // Skipping to the end of what was sent keeps the resamplers of three phases in step.
    inlet_.stop();
    push_missing(inlet_.lost());
    const int64_t skipped = resampler_.skip();
    produced_ += skipped;
    role->dropped = skipped;
    role->is_running = false;
    return true;
}

void ResamplerBlock::push_missing(int64_t count) {
    const std::vector<float> missing(std::max<int64_t>(count, 0), unknown);
    resampler_.push(missing.data(), missing.size());
    consumed_ += missing.size();
}

void ResamplerBlock::forecast(int, gr_vector_int& required) {
    required[0] = resampler_.has_output() ? 0 : 1;
}

int ResamplerBlock::general_work(int room, gr_vector_int& available,
                                 gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) {
    if (!resampler_.has_output())
        consume_each(take(static_cast<const float*>(inputs[0]), available[0]));
    const int count = resampler_.pull(static_cast<float*>(outputs[0]), room);
    for (; count > 0 && !waiting_.empty() && waiting_.front().offset < produced_ + count;
         waiting_.pop_front()) {
        gr::tag_t& tag = waiting_.front();
        const uint64_t offset = std::max(tag.offset, produced_);
        if (const auto stamp = tags::time_of(tag); stamp && offset > tag.offset)
            tag.value = tags::to_pmt(stamp->plus((offset - tag.offset) / role->output_rate));
        add_item_tag(0, offset - produced_ + nitems_written(0), tag.key, tag.value);
    }
    produced_ += count;
    return count;
}

int ResamplerBlock::take(const float* samples, int count) {
    std::vector<gr::tag_t>& found = inlet_.tags(count);
    const uint64_t first = nitems_read(0);
    // Another rate takes another resampler, so this one's outputs must be out first.
    for (const gr::tag_t& tag : found)
        if (const auto rate = tags::rate_of(tag);
            rate && tag.offset > first && !is_small_correction(*rate, built_for_))
            count = std::min<uint64_t>(count, tag.offset - first);
    if (clip_level_ > 0 && reaches(samples, count, clip_level_))
        tag_clipping(samples, count, found);
    for (const gr::tag_t& tag : found)
        if (tag.offset < first + count)
            carry(tag);
    resampler_.push(samples, count);
    consumed_ += count;
    return count;
}

void ResamplerBlock::follow_rate(double rate) {
    inlet_.try_rate(rate, [&] {
        if (is_small_correction(rate, built_for_))
            return;
        Resampler other(rate, output_rate_);
        // The outputs that the last samples were still to give are missing.
        const double owed = consumed_ / resampler_.ratio() - produced_;
        resampler_ = std::move(other);
        built_for_ = rate;
        consumed_ = produced_ = 0;
        for (gr::tag_t& tag : waiting_)
            tag.offset = 0;
        push_missing(nearest(owed * resampler_.ratio()));
    });
    sample_rate_ = rate;
    role->memory = Resampler::lobes * std::max(1.0, 1 / resampler_.ratio());
    role->ratio = 1 / resampler_.ratio();
    role->output_rate = rate == built_for_ ? output_rate_ : rate / resampler_.ratio();
}

void ResamplerBlock::tag_clipping(const float* samples, int count, std::vector<gr::tag_t>& found) {
    // One tag for each output sample at most.
    const auto output_of = [&](int n) { return std::ceil((consumed_ + n) / resampler_.ratio()); };
    const float level = clip_level_;
    double last = unknown;
    for (int n = 0; n < count; ++n) {
        if (std::abs(samples[n]) >= level && output_of(n) != last) {
            last = output_of(n);
            found.push_back(tags::make(nitems_read(0) + n, tags::clipped_key(), pmt::from_long(1)));
        }
    }
    std::stable_sort(found.begin(), found.end(), gr::tag_t::offset_compare);
}

void ResamplerBlock::carry(gr::tag_t tag) {
    if (const auto rate = tags::rate_of(tag)) {
        follow_rate(*rate);
        tag.value = pmt::from_double(role->output_rate);
    }
    const double position = tag.offset - nitems_read(0) + consumed_, ratio = resampler_.ratio();
    tag.offset = std::ceil(position / ratio);
    if (const auto stamp = tags::time_of(tag))
        tag.value = tags::to_pmt(stamp->plus((tag.offset * ratio - position) / sample_rate_));
    else if (const auto clipped = tags::clipped_of(tag))
        tag.value = pmt::from_long(std::ceil(*clipped / ratio));
    waiting_.push_back(tag);
}

} // namespace gridfreq
