// The stock Keep 1 in N block tells nobody its N, so that is read off its counters.
#pragma once

#include <gnuradio/block.h>

namespace gridfreq {

/// Outputs for each input of a stock block; 1 for a Keep 1 in N that is yet to be counted.
double ratio_of(const gr::block& block);

/// For a running Keep 1 in N that has given an item. It waits up to two seconds for enough of them.
void count_decimation(gr::block& block);

} // namespace gridfreq
