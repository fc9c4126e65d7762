#include <gnuradio/gridfreq/blocks/upstream.h>

#include "blocks/keep_one_in_n.h"

#include <gnuradio/analog/sig_source.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/wavfile_source.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/gridfreq/blocks/kernel_block.h>

#include <algorithm>
#include <set>
#include <thread>

namespace gridfreq {
namespace {

using namespace std::chrono_literals;
using Kind = Role::Kind;

constexpr double rounding = 1.1; // items; keep_one_in_n rounds a tag's offset down
constexpr int most_waits = 100;

bool is_one_of(const std::string& name, std::initializer_list<const char*> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](const char* part) { return name.find(part) != std::string::npos; });
}

double declared_rate(gr::block* block) {
    if (const auto file = dynamic_cast<gr::blocks::wavfile_source*>(block))
        return file->sample_rate();
    double rate = unknown;
    if (const auto real = dynamic_cast<gr::analog::sig_source_f*>(block))
        rate = real->sampling_freq();
    else if (const auto complex = dynamic_cast<gr::analog::sig_source_c*>(block))
        rate = complex->sampling_freq();
    return rate > 1 ? rate : unknown; // 1 stands for frequencies in cycles a sample
}

bool is_python(const gr::block& block) { return is_one_of(typeid(block).name(), {"gateway"}); }

/// Whether a block's output may have another rate than it tells, by tags or by its relative rate.
bool hides_rate(gr::block& block, bool is_running) {
    if (!is_python(block) || block.detail()->ninputs() == 0)
        return is_one_of(block.name(),
                         {"sub_source", "pull_source", "req_source", "file_meta_source"});
    for (int wait = 0; is_running && wait < most_waits; ++wait) {
        const double read = block.nitems_read(0), written = block.nitems_written(0);
        if (std::abs(written - read * block.relative_rate()) <= 1)
            return false;
        std::this_thread::sleep_for(1ms); // it counts its input before its output
    }
    return true;
}

} // namespace

/// Of a stock block's inputs it follows the one that can tell the most about the rate.
class Upstream::Walk {
public:
    struct Way {
        std::vector<Step> steps;
        int worth = -1;
        double lead = 0;
        /// Up to the first block that tags its own rate.
        std::vector<double> tag_ratios{1};
    };

    explicit Walk(bool is_running) : is_running_(is_running) {}

    Way to(const gr::block& reader, int port) {
        const gr::buffer_sptr buffer = reader.detail()->input(port)->buffer();
        const gr::block_sptr block = buffer->link();
        const gr::block_detail_sptr detail = block->detail();
        int output = 0;
        while (detail->output(output) != buffer)
            ++output;
        const auto role = Role::of(*block);
        const Step step{block,
                        output,
                        block->name(),
                        role,
                        role ? 1 : ratio_of(*block),
                        declared_rate(block.get()),
                        !role && hides_rate(*block, is_running_),
                        role ? 0 : block->history() - 1.0};
        const bool is_end = detail->ninputs() == 0 || (role && role->kind == Kind::reports);

        Way way = is_end ? Way{{}, worth_of(step)} : best_way_to(*block);
        way.steps.insert(way.steps.begin(), step);
        way.worth = role ? 3 : way.worth;
        if (role && role->kind != Kind::passes) {
            way.tag_ratios = {1};
            way.lead = 0;
        } else if (!role) {
            way.lead = (way.lead + missing_lead_in(*block)) * step.ratio;
            for (double& ratio : way.tag_ratios)
                ratio *= step.ratio;
            if (step.hides_rate)
                way.tag_ratios.push_back(1);
        }
        return way;
    }

private:
    static int worth_of(const Step& source) {
        if (!std::isnan(source.declared_rate))
            return 1;
        return is_one_of(source.name, {"noise_source", "null_source"}) ? 0 : 2; // it may tag
    }

    static double missing_lead_in(const gr::block& block) {
        if (block.detail()->ninputs() == 0 || block.name() == "delay")
            return 0;
        const int there = block.detail()->input(0)->items_available();
        return std::max(static_cast<int>(block.history()) - 1 - there, 0);
    }

    Way best_way_to(const gr::block& block) {
        if (!seen_.insert(block.unique_id()).second)
            return {};
        std::vector<Way> ways;
        for (int port = 0; port < block.detail()->ninputs(); ++port)
            ways.push_back(to(block, port));
        Way best = *std::max_element(ways.begin(), ways.end(),
                                     [](const Way& a, const Way& b) { return a.worth < b.worth; });
        for (const Way& way : ways)
            if (way.worth >= 2 && way.tag_ratios[0] != best.tag_ratios[0])
                best.tag_ratios.push_back(way.tag_ratios[0]);
        return best;
    }

    bool is_running_;
    std::set<long> seen_;
};

Upstream::Upstream(const gr::block& block, int port, bool is_running) {
    Walk::Way way = Walk(is_running).to(block, port);
    steps_ = std::move(way.steps);
    tag_ratios_ = std::move(way.tag_ratios);
    lead_ = way.lead;
}

void Upstream::settle(const gr::block& block, int port) {
    bool has_counted = false;
    for (const Step& step : steps_) {
        const auto stock = step.block.lock();
        has_counted = has_counted || step.hides_rate;
        if (stock && step.name == "keep_one_in_n" && stock->relative_rate() == 1) {
            count_decimation(*stock);
            has_counted = true;
        }
    }
    if (has_counted) {
        const double lead = lead_;
        *this = Upstream(block, port, true);
        lead_ = lead;
    }
}

template <typename Visit>
void Upstream::each(Visit visit) const {
    double scale = 1;
    for (const Step& step : steps_) {
        if (!visit(step, scale))
            return;
        scale *= step.role ? step.role->ratio.load() : step.ratio;
    }
}

std::optional<Upstream::Claim> Upstream::claim() const {
    std::optional<Claim> claim;
    bool is_hidden = false;
    each([&](const Step& step, double scale) {
        const Role* role = step.role.get();
        const double rate = (role ? role->output_rate.load() : step.declared_rate) * scale;
        const bool is_stated = is_hidden || (role && !role->is_rate_known);
        if (!std::isnan(rate) && !(claim && is_stated)) {
            const auto weight = is_stated ? Claim::Weight::stated
                                : role    ? Claim::Weight::known
                                          : Claim::Weight::declared;
            claim = {rate, weight, step.name, role && !is_hidden ? role->stated_rate : unknown};
        }
        is_hidden = is_hidden || step.hides_rate;
        return !claim || claim->weight == Claim::Weight::stated;
    });
    return claim;
}

double Upstream::rival() const {
    double rival = 0;
    for (const Step& step : steps_)
        if (step.role && step.role->kind != Kind::reports)
            rival = std::max(rival, step.role->rival.load());
    return rival;
}

const Role* Upstream::unconfirmed() const {
    for (const Step& step : steps_)
        if (step.role && step.role->kind != Kind::reports && step.role->unconfirmed_ratio != 1)
            return step.role.get();
    return nullptr;
}

double Upstream::slack() const {
    double slack = 0;
    each([&](const Step& step, double scale) {
        slack += step.ratio != 1 ? rounding * scale : 0;
        return true;
    });
    return slack;
}

double Upstream::delay() const {
    // A filter after the estimator passes a slow signal, and one before it the mains.
    double delay = 0, hertz = 0;
    each([&](const Step& step, double scale) {
        if (!step.role)
            return true;
        if (const auto block = std::dynamic_pointer_cast<KernelBlock>(step.block.lock())) {
            const auto kernel = block->kernel();
            delay += scale * (step.port && step.role->takes_samples
                                  ? kernel->phasor_delay
                                  : kernel->delay_at(hertz / step.role->output_rate));
        }
        delay += step.role->delay * scale;
        hertz = step.role->takes_samples ? step.role->nominal : hertz;
        return true;
    });
    return delay;
}

double Upstream::memory() const {
    double memory = 0;
    each([&](const Step& step, double scale) {
        memory += step.role ? step.role->memory * scale : step.history * step.ratio * scale;
        return true;
    });
    return memory;
}

double Upstream::nominal() const {
    for (const Step& step : steps_)
        if (step.role && !std::isnan(step.role->nominal))
            return step.role->nominal;
    return unknown;
}

std::pair<std::string, std::string> Upstream::quantity() const {
    for (const Step& step : steps_) {
        if (step.role && !step.role->quantities.empty())
            return {step.role->quantities.at(step.port), step.name};
        if (!step.role && !is_one_of(step.name, {"copy", "throttle", "head", "keep_one_in_n",
                                                 "vector_to_streams"}))
            break;
    }
    return {};
}

bool Upstream::has_reports() const {
    return !steps_.empty() && steps_.back().role && steps_.back().role->kind == Kind::reports;
}

std::optional<int> Upstream::channel() const {
    for (const Step& step : steps_)
        if (step.name == "vector_to_streams" && has_reports())
            return step.port;
    return std::nullopt;
}

bool Upstream::is_joined() const {
    return std::any_of(steps_.begin(), steps_.end(),
                       [](const Step& step) { return step.name == "streams_to_vector"; });
}

void Upstream::ask_for_verdicts() const {
    if (has_reports())
        steps_.back().role->verdict_ports |= 1u << steps_.back().port;
}

void Upstream::wait_for_rest() const {
    // Our blocks say when they have stopped. Of a stock one there is only its count to watch.
    const auto is_stock = [](const Step& step) { return !step.role; };
    const auto is_running = [](const Step& step) { return step.role && step.role->is_running; };
    const bool has_stock = std::any_of(steps_.begin(), steps_.end(), is_stock);
    double before = unknown;
    for (int wait = 0; wait < most_waits; ++wait) {
        const double now = sent();
        if (std::none_of(steps_.begin(), steps_.end(), is_running) && (!has_stock || now == before))
            return;
        before = now;
        std::this_thread::sleep_for(has_stock ? 15ms : 2ms);
    }
}

double Upstream::sent() const {
    double sent = 0;
    each([&](const Step& step, double scale) {
        if (const auto block = step.block.lock(); block && block->detail())
            sent =
                (block->nitems_written(step.port) + (step.role ? step.role->dropped.load() : 0)) *
                scale;
        return !step.role || step.role->kind == Kind::passes;
    });
    return sent;
}

std::string spoilt_by_nan(const gr::block& block, int port) {
    std::vector<gr::buffer_sptr> buffers{block.detail()->output(port)};
    std::set<long> seen;
    while (!buffers.empty()) {
        const gr::buffer_sptr buffer = buffers.back();
        buffers.pop_back();
        for (size_t k = 0; k < buffer->nreaders(); ++k) {
            const gr::block_sptr reader = buffer->reader(k)->link();
            const auto role = Role::of(*reader);
            if (!role && is_one_of(reader->name(),
                                   {"iir_filter", "dc_blocker", "moving_average", "rms_", "agc"}))
                return reader->name();
            if ((!role || role->kind == Kind::passes) && seen.insert(reader->unique_id()).second)
                for (int output = 0; output < reader->detail()->noutputs(); ++output)
                    buffers.push_back(reader->detail()->output(output));
        }
    }
    return {};
}

} // namespace gridfreq
