#include <gnuradio/gridfreq/blocks/inlet.h>

#include <gnuradio/gridfreq/blocks/tags.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <climits>

namespace gridfreq {
namespace {

using Weight = Upstream::Claim::Weight;

constexpr double largest_calibration = 0.005; // a user's own correction of a clock
constexpr double least_resampling = 1.05;
constexpr double usual_range = 0.02; // of nominal; an interconnected grid all but never leaves it

std::string spelt(double rate) {
    std::ostringstream text;
    text.precision(7);
    text << rate;
    return text.str();
}

} // namespace

bool is_exhausted(const gr::block& block) {
    for (int port = 0; port < block.detail()->ninputs(); ++port) {
        const auto input = block.detail()->input(port);
        gr::thread::scoped_lock lock(*input->mutex());
        if (input->done() && input->items_available() == 0)
            return true;
    }
    return false;
}

Inlet::Inlet(gr::block& owner, std::shared_ptr<Role> role)
    : owner_(owner), role_(std::move(role)), rate_(role_->stated_rate) {}

int64_t Inlet::start() {
    const double lead = upstream_.lead();
    upstream_ = Upstream(owner_, 0);
    role_->is_running = is_fresh_ = true;
    if (const auto [quantity, maker] = upstream_.quantity();
        role_->takes_samples && quantity == "frequency")
        role_->say_once("it takes samples of the waveform, but is wired to the frequency from " +
                        maker + "; wire it to the source or a prefilter");
    return std::max<int64_t>(std::exchange(lost_, 0) + nearest(upstream_.lead() - lead), 0);
}

void Inlet::stop(const std::function<void(int)>& drain) {
    const gr::block_detail_sptr detail = owner_.detail();
    if (!detail->done()) {
        upstream_.wait_for_rest();
        int count = INT_MAX;
        for (int port = 0; port < detail->ninputs(); ++port) {
            gr::thread::scoped_lock lock(*detail->input(port)->mutex());
            count = std::min(count, detail->input(port)->items_available());
        }
        if (drain && count > 0)
            drain(count);
    }
    lost_ = std::max<int64_t>(nearest(upstream_.sent()) - owner_.nitems_read(0), 0);
}

std::vector<gr::tag_t>& Inlet::tags(int count) {
    const uint64_t first = owner_.nitems_read(0);
    if (count > 0 && is_fresh_)
        upstream_.settle(owner_, 0);
    owner_.detail()->get_tags_in_range(tags_, 0, first, first + count, owner_.unique_id());
    // At one item the rate comes first, since the other tags count in its samples.
    const auto order = [](const gr::tag_t& tag) {
        return std::pair(tag.offset, !tags::rate_of(tag));
    };
    std::stable_sort(tags_.begin(), tags_.end(),
                     [&](const gr::tag_t& a, const gr::tag_t& b) { return order(a) < order(b); });
    std::optional<double> claimed;
    if (count > 0 && std::exchange(is_fresh_, false) && !has_tag_ &&
        (tags_.empty() || order(tags_[0]) != std::pair(first, false)))
        claimed = claimed_rate();
    rate_ = claimed.value_or(rate_);

    std::optional<uint64_t> last_rate_at;
    for (gr::tag_t& tag : tags_) {
        if (const auto tagged = tags::rate_of(tag)) {
            // Joined streams each bring a tag, and one clock cannot have two rates.
            if (std::exchange(last_rate_at, tag.offset) == tag.offset && upstream_.is_joined()) {
                const double other = *tagged * upstream_.tag_ratios()[0];
                if (!is_small_correction(other, rate_))
                    keep_against(rate_, other, "another channel's rx_rate tag gives");
                tag.value = pmt::from_double(rate_);
                continue;
            }
            const auto rate = tagged_rate(*tagged);
            tag.value = pmt::from_double(rate_ = rate.value_or(rate_));
        } else if (const auto stamp = tags::time_of(tag);
                   stamp && upstream_.lead() > 0 && rate_ > 0) {
            tag.value = tags::to_pmt(stamp->plus(upstream_.lead() / rate_));
        }
    }
    if (claimed)
        tags_.insert(tags_.begin(),
                     tags::make(first, tags::rate_key(), pmt::from_double(*claimed)));
    return tags_;
}

std::optional<double> Inlet::tagged_rate(double tagged) {
    has_tag_ = role_->is_rate_known = true;
    role_->rival = 0;
    role_->unconfirmed_ratio = 1;
    const std::vector<double>& ratios = upstream_.tag_ratios();
    const double likeliest = tagged * ratios[0];
    if (ratios.size() == 1)
        return likeliest;

    const auto claim = upstream_.claim();
    const bool is_settled = claim && claim->weight == Weight::known;
    const double expected = is_settled ? claim->rate : role_->stated_rate;
    for (const double ratio : ratios)
        if (is_small_correction(tagged * ratio, expected))
            return tagged * ratio;
    if (std::isnan(expected))
        return likeliest;
    if (!is_settled)
        keep_against(expected, likeliest,
                     "an rx_rate tag, which may be from before a resampler, gives");
    return expected;
}

std::optional<double> Inlet::claimed_rate() {
    const auto claim = upstream_.claim();
    const double stated = role_->stated_rate;
    if (!claim) {
        role_->unconfirmed_ratio = std::isnan(stated) ? 1 : upstream_.tag_ratios()[0];
        return std::nullopt;
    }
    if (claim->weight == Weight::stated && !std::isnan(stated)) {
        if (is_small_correction(claim->rate, stated))
            return std::nullopt;
        // One number on both sides of a resampler is a default that was left as it was.
        if (claim->setting != stated) {
            keep_against(stated, claim->rate, claim->by + " before it gives");
            return std::nullopt;
        }
    }
    role_->is_rate_known = role_->is_rate_known || claim->weight == Weight::known;
    const bool is_calibrated = claim->weight == Weight::declared &&
                               std::abs(claim->rate / stated - 1) <= largest_calibration;
    return is_calibrated ? std::nullopt : std::optional(claim->rate);
}

void Inlet::keep_against(double rate, double other, const std::string& why) {
    role_->rival = std::abs(std::log(other / rate));
    if (upstream_.rival() == 0)
        role_->say_once("its sample rate is set to " + spelt(rate) + ", but " + why + " " +
                        spelt(other) + ". It keeps " + spelt(rate) +
                        ", and a frequency that may come of the wrong one is marked uncertain");
}

bool Inlet::try_rate(double rate, const std::function<void()>& adopt) {
    try {
        adopt();
        if (std::exchange(is_refused_, false))
            role_->rival = 0;
    } catch (const std::exception& error) {
        if (!std::exchange(is_refused_, true) && upstream_.rival() != unlimited)
            role_->say_once("its sample rate is set to " + spelt(role_->stated_rate) +
                            ", but the input comes at " + spelt(rate) +
                            ", which it cannot take: " + error.what());
    }
    if (is_refused_)
        role_->rival = unlimited;
    return !is_refused_;
}

const Role* Inlet::unconfirmed() const {
    return role_->unconfirmed_ratio != 1 ? role_.get() : upstream_.unconfirmed();
}

void Inlet::suggest_rate() {
    if (const Role* role = unconfirmed())
        role_->say_once("no mains is near nominal. If the source runs at " +
                        spelt(role->stated_rate) + ", set the sample rate of " + role->name +
                        " to " + spelt(role->stated_rate * role->unconfirmed_ratio) +
                        ", as the stock blocks before it make it");
}

bool Inlet::may_doubt() const { return role_->rival > 0 || upstream_.rival() > 0 || unconfirmed(); }

double Inlet::doubt(double frequency, double nominal) {
    if (const Role* role = unconfirmed()) {
        const double ratio = role->unconfirmed_ratio;
        if (std::max(ratio, 1 / ratio) > least_resampling &&
            std::abs(frequency * ratio / nominal - 1) < usual_range) {
            suggest_rate();
            return std::abs(ratio - 1);
        }
    }
    const double rival = std::max(role_->rival.load(), upstream_.rival());
    // The wrong rate would put the mains as far from nominal as the two rates are apart.
    if (rival == 0 || (rival < unlimited && std::abs(std::log(frequency / nominal)) < rival / 2))
        return 0;
    return std::min(std::expm1(rival), 1e6);
}

} // namespace gridfreq
