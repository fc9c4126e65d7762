// A block's first input: its true rate and time, and what a restart has dropped from it.
#pragma once

#include <gnuradio/gridfreq/blocks/upstream.h>

#include <functional>

namespace gridfreq {

class Inlet {
public:
    Inlet(gr::block& owner, std::shared_ptr<Role> role);

    /// Call from start(). Returns how many items GNU Radio has dropped since the last run.
    int64_t start();
    /// Call from stop(). `drain` gets the number of items that all inputs still hold, and may
    /// consume them; GNU Radio drops what it leaves.
    void stop(const std::function<void(int)>& drain = {});
    /// What the last stop() left to be dropped.
    int64_t lost() const { return lost_; }

    /// The tags of the next `count` items, in order. Each rx_rate among them is the true rate here,
    /// and there is one on a run's first item wherever that is known, with or without a tag.
    std::vector<gr::tag_t>& tags(int count);

    /// Calls `adopt`, which throws if the block cannot work at `rate`. Then the user is told, and
    /// everything is doubted until a later call succeeds.
    bool try_rate(double rate, const std::function<void()>& adopt);
    bool is_refused() const { return is_refused_; }
    /// How far off a frequency may be, as a share of it, for want of a sure rate; mostly zero.
    double doubt(double frequency, double nominal);
    bool may_doubt() const;
    /// For a block that finds no mains: says so if a rate that was left as it was may be why.
    void suggest_rate();

    const Upstream& upstream() const { return upstream_; }

private:
    std::optional<double> tagged_rate(double tagged);
    std::optional<double> claimed_rate();
    const Role* unconfirmed() const;
    void keep_against(double rate, double other, const std::string& why);

    gr::block& owner_;
    std::shared_ptr<Role> role_;
    Upstream upstream_;
    std::vector<gr::tag_t> tags_;
    double rate_;
    int64_t lost_ = 0;
    bool is_fresh_ = true, has_tag_ = false, is_refused_ = false;
};

/// Whether an input has ended, and all of it is consumed.
bool is_exhausted(const gr::block& block);

/// Whether a true rate is so near a block's own that scaling its results is enough.
inline bool is_small_correction(double rate, double built_for) {
    return std::abs(rate / built_for - 1) < 0.01;
}

} // namespace gridfreq
