// Any prefilter, estimator or smoother as a block.
#pragma once

#include "kernels/stream_kernel.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gridfreq {

class KernelBlock : public gr::sync_block {
public:
    KernelBlock(const std::string& name, std::shared_ptr<StreamKernel> kernel)
        : gr::sync_block(name, signature(kernel->inputs, kernel->inputs.size()),
                         signature(kernel->outputs, 1)),
          kernel_(std::move(kernel)) {
        // Three phases carry the same time tags, and one copy is enough.
        if (kernel_->inputs.size() > 1)
            set_tag_propagation_policy(TPP_DONT);
    }

    /// Swaps in a kernel with the same ports, which is how a parameter changes while running.
    void replace(std::shared_ptr<StreamKernel> kernel) {
        std::lock_guard lock(mutex_);
        kernel_ = std::move(kernel);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override {
        std::lock_guard lock(mutex_);
        std::array<const float*, 3> in{};
        std::array<float*, 3> out{};
        for (int done = 0; done < count; done += StreamKernel::slice) {
            for (size_t port = 0; port < inputs.size(); ++port)
                in[port] = static_cast<const float*>(inputs[port]) + done * kernel_->inputs[port];
            for (size_t port = 0; port < outputs.size(); ++port)
                out[port] = static_cast<float*>(outputs[port]) + done * kernel_->outputs[port];
            kernel_->process(in.data(), out.data(), std::min(StreamKernel::slice, count - done));
        }
        if (inputs.size() > 1) {
            get_tags_in_window(tags_, 0, 0, count);
            for (size_t port = 0; port < outputs.size(); ++port)
                for (const gr::tag_t& tag : tags_)
                    add_item_tag(port, tag);
        }
        return count;
    }

private:
    static gr::io_signature::sptr signature(std::vector<int> floats, int required) {
        for (int& size : floats)
            size *= sizeof(float);
        return gr::io_signature::makev(required, floats.size(), floats);
    }

    std::mutex mutex_;
    std::shared_ptr<StreamKernel> kernel_;
    std::vector<gr::tag_t> tags_;
};

} // namespace gridfreq
