// The resampler as a block, which carries time tags across.
#pragma once

#include "blocks/tags.h"
#include "kernels/dsp/clipping.h"
#include "kernels/prefilters/resampler.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <deque>

namespace gridfreq {

class ResamplerBlock : public gr::block {
public:
    /// Samples that reach `clip_level`, unless that is zero, leave a tag: the output hides the
    /// rail.
    ResamplerBlock(double sample_rate, double output_rate, double clip_level)
        : gr::block("resampler", gr::io_signature::make(1, 1, sizeof(float)),
                    gr::io_signature::make(1, 1, sizeof(float))),
          resampler_(sample_rate, output_rate), sample_rate_(sample_rate),
          clip_level_(require_range("clip_level", clip_level, 0, 1e30)) {
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& required) override {
        required[0] = resampler_.has_output() ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override {
        if (!resampler_.has_output()) {
            carry_tags(static_cast<const float*>(inputs[0]), available[0]);
            resampler_.push(static_cast<const float*>(inputs[0]), available[0]);
            consume_each(available[0]);
            consumed_ += available[0];
        }
        const int count = resampler_.pull(static_cast<float*>(outputs[0]), room);
        for (; !waiting_.empty() && waiting_.front().offset < produced_ + count;
             waiting_.pop_front())
            add_item_tag(0, waiting_.front().offset - produced_ + nitems_written(0),
                         waiting_.front().key, waiting_.front().value);
        produced_ += count;
        return count;
    }

private:
    void tag_clipping(const float* samples, int count) {
        // One tag for each output sample at most.
        const auto output_of = [&](int n) {
            return std::ceil((consumed_ + n) / resampler_.ratio());
        };
        double last = unknown;
        for (int n = 0; n < count; ++n) {
            if (std::abs(samples[n]) >= clip_level_ && output_of(n) != last) {
                last = output_of(n);
                gr::tag_t& tag = tags_.emplace_back();
                tag.offset = nitems_read(0) + n;
                tag.key = tags::clipped_key();
                tag.value = pmt::from_long(1);
            }
        }
    }

    void carry_tags(const float* samples, int count) {
        get_tags_in_window(tags_, 0, 0, count);
        if (clip_level_ > 0 && reaches(samples, count, clip_level_))
            tag_clipping(samples, count);
        std::stable_sort(tags_.begin(), tags_.end(), gr::tag_t::offset_compare);
        for (gr::tag_t& tag : tags_) {
            tag.offset += consumed_ - nitems_read(0);
            const uint64_t offset = std::ceil(tag.offset / resampler_.ratio());
            if (const auto stamp = tags::time_of(tag))
                tag.value = tags::to_pmt(
                    stamp->plus((offset * resampler_.ratio() - tag.offset) / sample_rate_));
            else if (const auto rate = tags::rate_of(tag, sample_rate_))
                tag.value = pmt::from_double(*rate / resampler_.ratio());
            else if (const auto clipped = tags::clipped_of(tag))
                tag.value = pmt::from_long(std::ceil(*clipped / resampler_.ratio()));
            tag.offset = offset;
            waiting_.push_back(tag);
        }
    }

    Resampler resampler_;
    double sample_rate_;
    float clip_level_;
    uint64_t consumed_ = 0, produced_ = 0; ///< GNU Radio's start again after lock() and unlock()
    std::vector<gr::tag_t> tags_;
    std::deque<gr::tag_t> waiting_;
};

} // namespace gridfreq
