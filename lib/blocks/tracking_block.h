// A base for blocks built round the tracker: it feeds samples and time tags, they give results.
#pragma once

#include "kernels/reporting/tracker.h"

#include <gnuradio/block.h>

#include <mutex>

namespace gridfreq {

class TrackingBlock : public gr::block {
public:
    void set_clip_level(double level);

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

protected:
    /// Inputs after the phases are the subclass's own, at the same rate.
    TrackingBlock(const std::string& name, const TrackerSettings& settings, int extra_inputs,
                  const std::vector<int>& output_sizes);

    /// Called after the tracker has seen a stretch of input; gets the same stretch.
    virtual void follow(const float* const*, size_t) {}
    virtual size_t waiting() = 0;
    virtual int give(const gr_vector_void_star& outputs, int room) = 0;

    /// Puts rx_time, rx_rate and time_origin on an item of every port.
    void tag(size_t ports, int item, double time, double rate);

    std::mutex mutex_;
    Tracker tracker_;

private:
    bool has_more_input();
    void take(const gr_vector_const_void_star& inputs, size_t count);

    std::vector<gr::tag_t> tags_, clips_;
    std::vector<const float*> stretch_;
};

} // namespace gridfreq
