// The recent past of a stream, contiguous in memory and addressed by absolute sample index.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gridfreq {

class History {
public:
    int64_t begin() const { return begin_; }
    int64_t end() const { return begin_ + static_cast<int64_t>(samples_.size()); }
    const float* at(int64_t index) const { return samples_.data() + (index - begin_); }

    void append(const float* samples, size_t count) {
        samples_.insert(samples_.end(), samples, samples + count);
    }

    void drop_from(int64_t index) { samples_.resize(std::clamp(index, begin_, end()) - begin_); }

    /// Permits dropping what lies before `index`; it happens once that is most of the store.
    void release_before(int64_t index) {
        if (index > end())
            index = end();
        if (index - begin_ > end() - index + 1024) {
            samples_.erase(samples_.begin(), samples_.begin() + (index - begin_));
            begin_ = index;
        }
    }

    /// Starts again at index `first`, after `lead_in` zeros.
    void reset(int lead_in = 0, int64_t first = 0) {
        samples_.assign(lead_in, 0);
        begin_ = first - lead_in;
    }

private:
    std::vector<float> samples_;
    int64_t begin_ = 0;
};

/// Stretches of a stream that share a defect.
class Spans {
public:
    void add(int64_t index) { add(index, index); }

    void add(int64_t first, int64_t last) {
        auto stop = spans_.end();
        while (stop != spans_.begin() && std::prev(stop)->first > last + 1)
            --stop;
        auto start = stop;
        for (; start != spans_.begin() && std::prev(start)->last >= first - 1; --start) {
            first = std::min(first, std::prev(start)->first);
            last = std::max(last, std::prev(start)->last);
        }
        spans_.insert(spans_.erase(start, stop), {first, last});
    }

    bool touches(int64_t first, int64_t last) const {
        if (spans_.empty() || spans_.back().last < first)
            return false;
        const auto span = first_from(first);
        return span->first <= last;
    }

    void release_before(int64_t index) { spans_.erase(spans_.begin(), first_from(index)); }

    void reset() { spans_.clear(); }

private:
    struct Span {
        int64_t first, last;
    };

    std::vector<Span>::const_iterator first_from(int64_t index) const {
        return std::partition_point(spans_.begin(), spans_.end(),
                                    [index](const Span& span) { return span.last < index; });
    }

    std::vector<Span> spans_;
};

} // namespace gridfreq
