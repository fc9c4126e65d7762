// For loops that VOLK has no kernel for.
#pragma once

namespace gridfreq {

/// Runs `work`, which the compiler builds once for each width of vector and picks at load time. A
/// package is built for the oldest x86-64, whose vectors hold two doubles.
template <typename Work>
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_ADDRESS__)
__attribute__((flatten, target_clones("avx512f", "avx2", "default")))
#endif
void vectorised(const Work& work) {
    work();
}

} // namespace gridfreq
