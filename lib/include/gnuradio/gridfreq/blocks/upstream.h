// The blocks on the way to an input, as a running flowgraph has wired them.
#pragma once

#include <gnuradio/gridfreq/blocks/role.h>

#include <gnuradio/block.h>

#include <optional>

namespace gridfreq {

/// The way ends at a source or at a block that reports. Lengths are in items of the input.
class Upstream {
public:
    /// A rate that some block upstream gives this input.
    struct Claim {
        enum class Weight {
            known,    ///< from a tag or a resampler, or that of estimates which rest on it
            declared, ///< a WAV file's header or a signal source's setting
            stated,   ///< another block's setting, no better than our own
        };
        double rate;
        Weight weight;
        std::string by;
        double setting; ///< the number that block was given
    };

    Upstream() = default;
    /// Only from start() on are the wires there.
    Upstream(const gr::block& block, int port) : Upstream(block, port, false) {}
    /// Call once the input has items, to learn what can only be counted. It may wait for more.
    void settle(const gr::block& block, int port);

    /// What an rx_rate tag may have to be multiplied by, the likeliest first. There are several
    /// where a block may have changed the rate, or the tag, out of sight.
    const std::vector<double>& tag_ratios() const { return tag_ratios_; }
    std::optional<Claim> claim() const;
    /// The largest of the blocks' rivals; see Role.
    double rival() const;
    /// The nearest block with an unconfirmed ratio, or null.
    const Role* unconfirmed() const;
    /// How far stock resamplers may have moved a tag.
    double slack() const;
    /// By how much stock filters run ahead of their tags: unlock() takes their lead-in away.
    double lead() const { return lead_; }

    /// Of our own blocks.
    double delay() const;
    /// Of ours, and of stock FIR filters.
    double memory() const;
    double nominal() const;
    /// What the input carries and which block made it so; both empty if that is not known.
    std::pair<std::string, std::string> quantity() const;
    /// Whether the way begins at a block that reports.
    bool has_reports() const;
    /// Which of its channels the input is, if a vector_to_streams parts them.
    std::optional<int> channel() const;
    /// Whether a streams_to_vector joins several streams into the input.
    bool is_joined() const;
    /// Has such a block tag each item with its status and uncertainty.
    void ask_for_verdicts() const;

    /// Waits until a flowgraph that is being stopped writes no more to this input.
    void wait_for_rest() const;
    /// The items that this run has sent on their way to the input.
    double sent() const;

private:
    struct Step {
        std::weak_ptr<gr::block> block;
        int port;
        std::string name;
        std::shared_ptr<Role> role;
        double ratio;         ///< of a stock block
        double declared_rate; ///< of a stock source
        bool hides_rate;
        double history; ///< of a stock filter, in its input's items
    };
    class Walk;

    Upstream(const gr::block& block, int port, bool is_running);

    /// Calls visit(step, our items for each of its outputs), nearest first, while it returns true.
    template <typename Visit>
    void each(Visit visit) const;

    std::vector<Step> steps_;
    std::vector<double> tag_ratios_{1};
    double lead_ = 0;
};

/// The name of a stock block after this output that one NaN spoils for ever, or nothing.
std::string spoilt_by_nan(const gr::block& block, int port);

/// What to tell the user of an estimator that feeds such a block.
inline std::string nan_advice(const std::string& spoilt) {
    return "its first estimates are NaN, which the stock " + spoilt +
           " does not get rid of; use our Moving Mean, One Pole or Butterworth Low-pass instead";
}

} // namespace gridfreq
