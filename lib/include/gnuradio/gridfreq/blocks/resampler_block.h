// The resampler as a block, which carries time tags across.
#pragma once

#include <gnuradio/gridfreq/blocks/inlet.h>
#include <gnuradio/gridfreq/kernels/prefilters/resampler.h>

#include <deque>

namespace gridfreq {

class ResamplerBlock : public gr::block {
public:
    /// Samples that reach `clip_level`, unless that is zero, leave a tag: the output hides the
    /// rail.
    ResamplerBlock(double sample_rate, double output_rate, double clip_level = 0);

    void set_clip_level(double level);

    bool start() override;
    bool stop() override;
    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

    const std::shared_ptr<Role> role;

private:
    int take(const float* samples, int count);
    void follow_rate(double rate);
    void tag_clipping(const float* samples, int count, std::vector<gr::tag_t>& found);
    void carry(gr::tag_t tag);
    void push_missing(int64_t count);

    Inlet inlet_;
    Resampler resampler_;
    const double output_rate_;
    double built_for_, sample_rate_;
    std::atomic<float> clip_level_;
    /// Since the resampler was made; GNU Radio's counts start again with each run.
    uint64_t consumed_ = 0, produced_ = 0;
    std::deque<gr::tag_t> waiting_;
};

} // namespace gridfreq
