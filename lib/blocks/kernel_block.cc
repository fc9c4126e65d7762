#include <gnuradio/gridfreq/blocks/kernel_block.h>

#include <gnuradio/gridfreq/blocks/tags.h>

#include <gnuradio/io_signature.h>

namespace gridfreq {
namespace {

gr::io_signature::sptr signature(std::vector<int> floats, int required) {
    for (int& size : floats)
        size *= sizeof(float);
    return gr::io_signature::makev(required, floats.size(), floats);
}

} // namespace

KernelBlock::KernelBlock(const std::string& name, Design design, double sample_rate,
                         std::shared_ptr<StreamKernel> kernel)
    : gr::sync_block(name, signature(kernel->inputs, kernel->inputs.size()),
                     signature(kernel->outputs, 1)),
      role(Role::assign(*this, Role::Kind::passes, sample_rate)), inlet_(*this, role),
      design_(std::move(design)) {
    role->quantities = kernel->quantities;
    role->nominal = kernel->nominal_frequency;
    role->output_rate = sample_rate;
    // Estimates are in the time of the block that made them, whether or not that is right.
    role->is_rate_known = role->takes_samples = !std::isnan(role->nominal);
    gives_rate_ = role->takes_samples || role->quantities == std::vector<std::string>{"rocof"};
    // Three phases carry the same time tags, and one copy is enough.
    if (kernel->inputs.size() > 1)
        set_tag_propagation_policy(TPP_DONT);
    install(std::move(kernel), sample_rate);
}

void KernelBlock::install(std::shared_ptr<StreamKernel> kernel, double sample_rate) {
    kernel_ = std::move(kernel);
    built_for_ = sample_rate;
    role->memory = kernel_->memory;
}

void KernelBlock::redesign(Design design) {
    std::lock_guard lock(mutex_);
    install(design(built_for_), built_for_);
    design_ = std::move(design);
    is_restarted_ = role->is_running;
    if (inlet_.is_refused())
        follow_rate(role->output_rate);
}

std::shared_ptr<const StreamKernel> KernelBlock::kernel() {
    std::lock_guard lock(mutex_);
    return kernel_;
}

void KernelBlock::follow_rate(double rate) {
    role->output_rate = rate;
    inlet_.try_rate(rate, [&] {
        if (!is_small_correction(rate, built_for_))
            install(design_(rate), rate);
    });
}

bool KernelBlock::start() {
    std::lock_guard lock(mutex_);
    inlet_.start();
    smooths_ = inlet_.upstream().quantity().first == "frequency";
    if (const std::string spoilt = role->takes_samples ? spoilt_by_nan(*this, 0) : "";
        !spoilt.empty())
        role->say_once(nan_advice(spoilt));
    return true;
}

bool KernelBlock::stop() {
    role->is_running = false;
    return true;
}

int KernelBlock::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) {
    std::lock_guard lock(mutex_);
    if (std::exchange(is_restarted_, false))
        for (size_t port = 0; port < outputs.size(); ++port)
            add_item_tag(port, nitems_written(port), tags::restart_key(), pmt::from_long(1));
    if (std::isnan(built_for_))
        run(inputs, outputs, 0, count);
    else
        tags::split_at(
            inlet_.tags(count), nitems_read(0), count,
            [&](size_t first, size_t length) { run(inputs, outputs, first, length); },
            [&](const gr::tag_t& tag) {
                if (const auto rate = tags::rate_of(tag))
                    follow_rate(*rate);
            });
    if (inputs.size() > 1) {
        get_tags_in_window(tags_, 0, 0, count);
        for (size_t port = 0; port < outputs.size(); ++port)
            for (const gr::tag_t& tag : tags_)
                add_item_tag(port, tag);
    }
    return count;
}

void KernelBlock::run(const gr_vector_const_void_star& inputs, const gr_vector_void_star& outputs,
                      int first, int count) {
    // A Chebyshev filter of even order is at the foot of its ripple for a constant.
    const double gain = smooths_ && kernel_->dc_gain() > 0.4 ? kernel_->dc_gain() : 1;
    const double correction = gives_rate_ ? role->output_rate / built_for_ : 1 / gain;
    std::array<const float*, 3> in{};
    std::array<float*, 3> out{};
    for (int done = first; done < first + count; done += StreamKernel::slice) {
        const int length = std::min(StreamKernel::slice, first + count - done);
        for (size_t port = 0; port < inputs.size(); ++port)
            in[port] = static_cast<const float*>(inputs[port]) + done * kernel_->inputs[port];
        for (size_t port = 0; port < outputs.size(); ++port)
            out[port] = static_cast<float*>(outputs[port]) + done * kernel_->outputs[port];
        if (inlet_.is_refused()) {
            for (size_t port = 0; port < outputs.size(); ++port)
                std::fill_n(out[port], length * kernel_->outputs[port], unknown);
            continue;
        }
        kernel_->process(in.data(), out.data(), length);
        for (int n = 0; n < length && correction != 1; ++n)
            out[0][n] *= correction;
    }
}

} // namespace gridfreq
