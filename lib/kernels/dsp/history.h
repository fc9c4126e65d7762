// The recent past of a stream, contiguous in memory and addressed by absolute sample index.
#pragma once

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

    /// Permits dropping what lies before `index`; it happens once that is most of the store.
    void release_before(int64_t index) {
        if (index > end())
            index = end();
        if (index - begin_ > end() - index + 1024) {
            samples_.erase(samples_.begin(), samples_.begin() + (index - begin_));
            begin_ = index;
        }
    }

    /// Starts again at index 0, after `lead_in` zeros.
    void reset(int lead_in = 0) {
        samples_.assign(lead_in, 0);
        begin_ = -lead_in;
    }

private:
    std::vector<float> samples_;
    int64_t begin_ = 0;
};

/// Stretches of a stream that share a defect, queried by a window that only moves forward.
class Spans {
public:
    void add(int64_t index) {
        if (!spans_.empty() && index <= spans_.back().last + 1)
            spans_.back().last = index;
        else
            spans_.push_back({index, index});
    }

    bool touches(int64_t first, int64_t last) const {
        for (const Span& span : spans_)
            if (span.last >= first)
                return span.first <= last;
        return false;
    }

    void release_before(int64_t index) {
        auto kept = spans_.begin();
        while (kept != spans_.end() && kept->last < index)
            ++kept;
        spans_.erase(spans_.begin(), kept);
    }

    void reset() { spans_.clear(); }

private:
    struct Span {
        int64_t first, last;
    };
    std::vector<Span> spans_;
};

} // namespace gridfreq
