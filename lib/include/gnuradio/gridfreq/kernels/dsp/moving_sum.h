// A sliding sum at constant cost that can neither drift nor stay poisoned.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

#include <algorithm>
#include <vector>

namespace gridfreq {

/// The usual recursion subtracts the oldest value, which keeps every rounding error and every NaN
/// for ever. Here a window is the start of the present block plus the end of the block before, and
/// nothing is subtracted. The sum is NaN until the window has filled.
template <typename T>
class MovingSum {
public:
    explicit MovingSum(int length) : length_(length), values_(length + 1, T(unknown)) {
        values_[length] = T();
    }

    /// Replaces each value with the sum of the window that ends with it.
    void process(T* values, int count) {
        T head = head_;
        T* const store = values_.data();
        for (int done = 0; done < count;) {
            const int run = std::min(count - done, length_ - filled_);
#pragma GCC unroll 4
            for (int n = 0; n < run; ++n) {
                const T value = values[done + n];
                head += value;
                values[done + n] = head + store[filled_ + n + 1];
                store[filled_ + n] = value;
            }
            done += run;
            filled_ += run;
            if (filled_ == length_) {
                T tail = head = T();
#pragma GCC unroll 4
                for (int n = length_ - 1; n >= 0; --n)
                    store[n] = tail += store[n];
                filled_ = 0;
            }
        }
        head_ = head;
    }

private:
    int length_, filled_ = 0;
    std::vector<T> values_; ///< this block's values, then the last block's sums to its end
    T head_{};
};

} // namespace gridfreq
