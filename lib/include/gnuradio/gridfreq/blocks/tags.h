// rx_time and rx_rate tags, as UHD defines them, and our own.
#pragma once

#include <gnuradio/gridfreq/kernels/reporting/time_base.h>

#include <gnuradio/tags.h>

#include <optional>

namespace gridfreq::tags {

inline const pmt::pmt_t& time_key() {
    static const pmt::pmt_t key = pmt::intern("rx_time");
    return key;
}

inline const pmt::pmt_t& rate_key() {
    static const pmt::pmt_t key = pmt::intern("rx_rate");
    return key;
}

/// The time of the input's first sample, from which the `time` of a report counts.
inline const pmt::pmt_t& origin_key() {
    static const pmt::pmt_t key = pmt::intern("time_origin");
    return key;
}

/// How far off the sample rate may be, as a share of it.
inline const pmt::pmt_t& rate_uncertainty_key() {
    static const pmt::pmt_t key = pmt::intern("rate_uncertainty");
    return key;
}

/// The number of samples from here on that were on a rail before they were scaled or resampled.
inline const pmt::pmt_t& clipped_key() {
    static const pmt::pmt_t key = pmt::intern("clipped");
    return key;
}

/// On reports: how much of each one's uncertainty, as a share of its frequency, no mean reduces.
inline const pmt::pmt_t& common_uncertainty_key() {
    static const pmt::pmt_t key = pmt::intern("common_uncertainty");
    return key;
}

/// Status, uncertainty and frequency, on a port whose reader has asked for it through the Role.
/// A bank gives the worst of its channels, and then a vector with the three of each.
inline const pmt::pmt_t& verdict_key() {
    static const pmt::pmt_t key = pmt::intern("verdict");
    return key;
}

/// On the first item after a setting has changed, from which a block settles anew.
inline const pmt::pmt_t& restart_key() {
    static const pmt::pmt_t key = pmt::intern("restart");
    return key;
}

inline gr::tag_t make(uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value) {
    gr::tag_t tag;
    tag.offset = offset;
    tag.key = key;
    tag.value = value;
    return tag;
}

inline pmt::pmt_t to_pmt(Timestamp stamp) {
    return pmt::make_tuple(pmt::from_uint64(stamp.seconds), pmt::from_double(stamp.fraction));
}

inline double number(const pmt::pmt_t& value) {
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value) : unknown;
}

/// A malformed tag gives nothing: an exception in work() would hang the flowgraph.
inline std::optional<Timestamp> time_of(const gr::tag_t& tag) {
    if (!pmt::eq(tag.key, time_key()) || !pmt::is_tuple(tag.value) || pmt::length(tag.value) != 2)
        return std::nullopt;
    const double seconds = number(pmt::tuple_ref(tag.value, 0));
    const double fraction = number(pmt::tuple_ref(tag.value, 1));
    if (!(seconds >= 0 && seconds < 1e11 && std::abs(fraction) < 1e10))
        return std::nullopt;
    return Timestamp{static_cast<int64_t>(seconds), 0}.plus(fraction);
}

/// As the tag has it. A stock decimator passes on the rate of its own input; Inlet corrects that.
inline std::optional<double> rate_of(const gr::tag_t& tag) {
    const double rate = pmt::eq(tag.key, rate_key()) ? number(tag.value) : unknown;
    return rate > 0 && std::isfinite(rate) ? std::optional(rate) : std::nullopt;
}

/// The value of a tag with this key, if it is a number from zero to `most`.
inline std::optional<double> number_of(const gr::tag_t& tag, const pmt::pmt_t& key, double most) {
    const double value = pmt::eq(tag.key, key) ? number(tag.value) : unknown;
    return value >= 0 && value <= most ? std::optional(value) : std::nullopt;
}

inline std::optional<double> clipped_of(const gr::tag_t& tag) {
    return number_of(tag, clipped_key(), 1e15);
}

/// Calls run(offset, count) for each stretch between tags and apply(tag) for each tag, in order.
template <typename Run, typename Apply>
void split_at(std::vector<gr::tag_t>& tags, uint64_t first, size_t count, Run run, Apply apply) {
    std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
    size_t done = 0;
    for (const gr::tag_t& tag : tags) {
        const size_t offset = tag.offset - first;
        run(done, offset - done);
        done = offset;
        apply(tag);
    }
    run(done, count - done);
}

} // namespace gridfreq::tags
