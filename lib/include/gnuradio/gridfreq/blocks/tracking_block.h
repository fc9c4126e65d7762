// A base for blocks built round the tracker: it feeds samples and time tags, they give results.
#pragma once

#include <gnuradio/gridfreq/blocks/inlet.h>
#include <gnuradio/gridfreq/kernels/prefilters/iq_mixer.h>
#include <gnuradio/gridfreq/kernels/reporting/tracker.h>

#include <mutex>

namespace gridfreq {

class TrackingBlock : public gr::block {
public:
    void set_clip_level(double level);
    /// For complex input.
    void set_centre_frequency(double hertz);

    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

    const std::shared_ptr<Role> role;

protected:
    /// Inputs after the phases are the subclass's own, at the same rate. With `is_quadrature` in
    /// the settings there is one complex input, from a receiver tuned to `centre_frequency`. With
    /// `channels` there is one input of vectors, which hold each channel's phases in turn, and a
    /// tracker for each.
    TrackingBlock(const std::string& name, const TrackerSettings& settings, int extra_inputs,
                  const std::vector<int>& output_sizes, double centre_frequency = 0,
                  int channels = 0);

    /// Called after the tracker has seen a stretch of input; gets the same stretch.
    virtual void follow(const float* const*, size_t) {}
    /// Called before a tracker for another sample rate takes over; throws if that will not do.
    virtual void prepare_for(const TrackerSettings&) {}
    virtual size_t waiting() = 0;
    virtual int give(const gr_vector_void_star& outputs, int room) = 0;

    /// Whether the readers have yet to be told this origin in this run.
    bool is_untagged(Timestamp origin) const { return !(tagged_origin_ == origin); }
    /// Puts rx_time on an item of every port, and rx_rate and time_origin where they are news.
    void tag(size_t ports, int item, Timestamp origin, double time);
    /// `by_channel` has the same three for each channel of a bank.
    void tag_verdict(size_t ports, int item, uint8_t status, double uncertainty, double frequency,
                     const std::vector<double>& by_channel = {});

    std::mutex mutex_;
    Inlet inlet_;
    std::optional<IqMixer> mixer_;
    std::vector<std::unique_ptr<Tracker>> trackers_;
    Tracker* tracker_ = nullptr; ///< the first

private:
    void build_for(double sample_rate, TrackerSettings settings);
    int factor() const { return mixer_ ? mixer_->factor() : 1; }
    bool has_more_input();
    bool is_due_to_finish();
    void take(const gr_vector_const_void_star& inputs, size_t count);
    void feed(const gr_vector_const_void_star& inputs, size_t offset, size_t count);
    void feed_channels(const float* frames, size_t count);
    void apply(const gr::tag_t& tag);
    void follow_rate(double rate);
    void follow_time(Timestamp stamp);

    const int channels_;
    std::vector<float> separated_;
    double built_for_, sample_rate_, centre_frequency_;
    float complex_clip_level_ = 0;
    bool is_finished_ = false;
    std::optional<Timestamp> tagged_origin_;
    std::vector<gr::tag_t> clips_;
    std::vector<const float*> stretch_;
};

} // namespace gridfreq
