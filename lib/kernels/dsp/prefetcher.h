// Asks the memory for samples before they are needed.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace gridfreq {

/// Fetching a report's samples from another core takes half as long as judging them. The two can
/// overlap, if only as many lines are asked for at once as the processor can wait for.
class Prefetcher {
public:
    void aim(const float* const* phases, int count, size_t first, size_t end) {
        std::copy_n(phases, count_ = count, phases_.begin());
        next_ = first;
        end_ = end;
    }

    void fetch_some() {
        if (next_ + lines * line > end_)
            return;
        const float* const first = phases_[phase_] + next_;
        for (int n = 0; n < lines; ++n)
            __builtin_prefetch(first + n * line, 0, 2);
        if (++phase_ >= count_)
            phase_ = 0, next_ += lines * line;
    }

private:
    static constexpr int line = 16, lines = 16; ///< samples in a line of the cache; lines at once

    std::array<const float*, 3> phases_{};
    int count_ = 1, phase_ = 0;
    size_t next_ = 0, end_ = 0;
};

} // namespace gridfreq
