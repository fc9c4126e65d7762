// What a block of ours tells the blocks that it feeds.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

#include <gnuradio/basic_block.h>

#include <atomic>
#include <memory>
#include <vector>

namespace gridfreq {

/// Tags cannot do this job: a stock decimator passes them on unchanged, and a block that is
/// connected later has missed them. The plain fields are set before the flowgraph starts.
struct Role {
    enum class Kind {
        passes,    ///< one item out for each item in
        resamples, ///< the same signal at a rate of its own
        source,
        reports, ///< results on a time grid of its own, each with a status
    };

    /// Gives `block` a role, which lasts as long as the pointer.
    static std::shared_ptr<Role> assign(const gr::basic_block& block, Kind kind,
                                        double stated_rate = unknown);
    /// Null for a block that is not ours.
    static std::shared_ptr<Role> of(const gr::basic_block& block);

    /// Prints a message for the user, unless it has been printed.
    void say_once(const std::string& message);

    Kind kind = Kind::passes;
    std::string name; ///< for messages; empty for a block that has a twin to speak for it
    double stated_rate = unknown; ///< of the input, as the user gave it
    double nominal = unknown;
    bool takes_samples = false;
    /// What each output carries: samples, frequency, rocof and so on. None if as the input.
    std::vector<std::string> quantities;

    std::atomic<double> output_rate = unknown;
    /// Whether that is more than the user's word.
    std::atomic<bool> is_rate_known = false;
    /// The logarithm of the factor to another rate that may be the true one; zero for none.
    std::atomic<double> rival = 0;
    /// What stock blocks have done to the rate, where nothing bears out the setting; else 1.
    std::atomic<double> unconfirmed_ratio = 1;
    /// Outputs for each input of a resampler, and how many it left out at the last stop.
    std::atomic<double> ratio = 1, dropped = 0;
    /// As in StreamKernel. Only a Python block gives its delay here; a kernel is asked.
    std::atomic<double> delay = 0, memory = 0;
    /// A bit for each output whose items are to get a verdict tag.
    std::atomic<unsigned> verdict_ports = 0;
    std::atomic<bool> is_running = false;

private:
    std::vector<std::string> said_;
};

} // namespace gridfreq
