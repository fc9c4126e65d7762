#include "blocks/keep_one_in_n.h"

#include <gnuradio/block_detail.h>

#include <cmath>
#include <map>
#include <mutex>
#include <thread>

namespace gridfreq {
namespace {

using namespace std::chrono_literals;

constexpr int most_counts = 1000;

std::mutex mutex;
std::map<long, int64_t> counted; // by block

int64_t largest_prime_factor(int64_t number) {
    for (int64_t factor = 2; factor * factor <= number; ++factor)
        while (number % factor == 0 && number > factor)
            number /= factor;
    return number;
}

} // namespace

double ratio_of(const gr::block& block) {
    std::lock_guard lock(mutex);
    const auto found = counted.find(block.unique_id());
    return found == counted.end() ? block.relative_rate() : 1.0 / found->second;
}

void count_decimation(gr::block& block) {
    const double known = std::round(1 / ratio_of(block));
    const auto counters = [&] { return std::pair(block.nitems_read(0), block.nitems_written(0)); };
    double lowest = 1, highest = 1;
    for (int wait = 0; wait < most_counts; ++wait) {
        // It counts its input before its output, so the two agree only while it rests.
        const auto [read, written] = counters();
        std::this_thread::sleep_for(2ms);
        if (counters() != std::pair(read, written) && wait < most_counts - 1)
            continue;
        lowest = std::floor(read / (written + 1.0)) + 1;
        highest = std::max(lowest, written > 1 ? std::floor((read - 1) / (written - 1.0)) : read);
        if (lowest == highest || (known > 1 && known >= lowest && known <= highest) ||
            block.detail()->done())
            break;
    }
    // A slow stream leaves a few to choose from, and people choose round numbers.
    int64_t best = known >= lowest && known <= highest ? known : lowest;
    for (int64_t n = lowest; n <= std::min(highest, lowest + 10000) && best != known; ++n)
        if (largest_prime_factor(n) < largest_prime_factor(best))
            best = n;
    std::lock_guard lock(mutex);
    counted[block.unique_id()] = best;
}

} // namespace gridfreq
