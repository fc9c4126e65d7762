// Any prefilter, estimator or smoother as a block.
#pragma once

#include <gnuradio/gridfreq/blocks/inlet.h>
#include <gnuradio/gridfreq/kernels/stream_kernel.h>

#include <gnuradio/sync_block.h>

#include <mutex>

namespace gridfreq {

class KernelBlock : public gr::sync_block {
public:
    /// Makes the kernel for a sample rate; it is called again if the input has another.
    using Design = std::function<std::shared_ptr<StreamKernel>(double sample_rate)>;

    /// `sample_rate` is NaN for a kernel that does not depend on it.
    KernelBlock(const std::string& name, const Design& design, double sample_rate)
        : KernelBlock(name, design, sample_rate, design(sample_rate)) {}

    /// Restarts with a kernel that has the same ports, which is how a setting changes while
    /// running.
    void redesign(Design design);
    std::shared_ptr<const StreamKernel> kernel();

    bool start() override;
    bool stop() override;
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

    const std::shared_ptr<Role> role;

private:
    KernelBlock(const std::string& name, Design design, double sample_rate,
                std::shared_ptr<StreamKernel> kernel);

    void install(std::shared_ptr<StreamKernel> kernel, double sample_rate);
    void follow_rate(double rate);
    void run(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs, int first,
             int count);

    std::mutex mutex_;
    Inlet inlet_;
    Design design_;
    std::shared_ptr<StreamKernel> kernel_;
    double built_for_;
    bool gives_rate_ = false; ///< hertz or hertz a second, which scale with the sample rate
    bool smooths_ = false, is_restarted_ = false;
    std::vector<gr::tag_t> tags_;
};

/// A block round a kernel whose constructor takes the sample rate and then `settings`.
template <typename Kernel, typename... Settings>
std::shared_ptr<KernelBlock> make_kernel_block(const std::string& name, double sample_rate,
                                               Settings... settings) {
    const auto design = [=](double rate) { return std::make_shared<Kernel>(rate, settings...); };
    return gnuradio::make_block_sptr<KernelBlock>(name, design, sample_rate);
}

} // namespace gridfreq
