// Loops that are built once for each width of vector, and chosen by the processor they run on.
#pragma once

#include <cstring>
#include <type_traits>

namespace gridfreq {

/// The width in use: the processor's widest, or GRIDFREQ_VECTOR_BITS from the environment if that
/// is less. 128 is SSE2, or ARM's NEON.
extern int vector_bits;
int widest_vector_bits();

template <typename T, int bits>
struct VectorOf {
    typedef T type __attribute__((vector_size(bits / 8)));
};

/// For loops that compilers do not vectorise well by themselves. They may add, multiply and copy:
/// GCC takes comparisons apart before it knows the width.
template <int bits>
struct Width {
    static constexpr int floats = bits / 32, doubles = bits / 64;
    using Floats = typename VectorOf<float, bits>::type;
    using Doubles = typename VectorOf<double, bits>::type;

    static Floats load(const float* from) { return copied<Floats>(from); }
    static Doubles load(const double* from) { return copied<Doubles>(from); }
    static Doubles widened(const float* from) {
        return __builtin_convertvector(copied<typename VectorOf<float, bits / 2>::type>(from),
                                       Doubles);
    }
    static void store(float* to, Floats values) { std::memcpy(to, &values, sizeof values); }
    static void store_narrowed(float* to, Doubles values) {
        const auto narrow =
            __builtin_convertvector(values, typename VectorOf<float, bits / 2>::type);
        std::memcpy(to, &narrow, sizeof narrow);
    }
    static void store(double* to, Doubles values) { std::memcpy(to, &values, sizeof values); }

    /// Adds the halves together until 128 bits are left.
    template <typename Vector>
    static auto folded(Vector values) {
        if constexpr (bits == 128) {
            return values;
        } else {
            using Element = std::decay_t<decltype(values[0])>;
            typename VectorOf<Element, bits / 2>::type low, high;
            std::memcpy(&low, &values, sizeof low);
            std::memcpy(&high, reinterpret_cast<const char*>(&values) + sizeof low, sizeof high);
            return Width<bits / 2>::folded(low + high);
        }
    }
    static float sum(Floats values) {
        const auto four = folded(values);
        return (four[0] + four[1]) + (four[2] + four[3]);
    }
    static double sum(Doubles values) {
        const auto two = folded(values);
        return two[0] + two[1];
    }

private:
    template <typename Vector>
    static Vector copied(const void* from) {
        Vector values;
        std::memcpy(&values, from, sizeof values);
        return values;
    }
};

/// In the widest vector. Arrays are padded to this, so that no loop has a remainder.
constexpr int most_lanes = Width<512>::floats;
constexpr int whole_vectors(int count, int lanes = most_lanes) {
    return (count + lanes - 1) / lanes * lanes;
}

namespace detail {

template <int bits, typename Work>
void run(const Work& work) {
    if constexpr (std::is_invocable_v<Work>)
        work();
    else
        work(Width<bits>());
}

template <typename Work>
__attribute__((flatten, noinline)) void run_128(const Work& work) {
    run<128>(work);
}

#ifdef __x86_64__
template <typename Work>
__attribute__((flatten, target("avx2,fma"))) void run_256(const Work& work) {
    run<256>(work);
}

template <typename Work>
__attribute__((flatten, target("avx512f,avx512vl,avx512dq,fma"))) void run_512(const Work& work) {
    run<512>(work);
}
#endif

} // namespace detail

/// Runs `work`, which may take a Width. A package is built for the oldest x86-64, so the wider
/// vectors cannot be left to the compiler's flags.
template <typename Work>
void vectorised(const Work& work) {
#ifdef __x86_64__
    if (vector_bits == 512)
        return detail::run_512(work);
    if (vector_bits == 256)
        return detail::run_256(work);
#endif
    detail::run_128(work);
}

} // namespace gridfreq
