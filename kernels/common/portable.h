// The little that lets one header compile as C++ and as CUDA.
#pragma once

#if defined(__CUDACC__)
#define PSO_FN __device__ __forceinline__
#else
#include <math.h>  // CUDA has these functions built in
#define PSO_FN inline __attribute__((always_inline))
#endif

// Follows the parameters of a lambda in a hot loop, whose captures must stay in registers.
#if defined(__GNUC__) && !defined(__CUDACC__)
#define PSO_INLINE __attribute__((always_inline))
#else
#define PSO_INLINE
#endif

namespace psolisa {

using u32 = unsigned int;
using u64 = unsigned long long;

// Both return b when a is NaN, as the vector instructions do.
template <class T> PSO_FN T lesser(T a, T b) { return a < b ? a : b; }
template <class T> PSO_FN T greater(T a, T b) { return a > b ? a : b; }
template <class T> PSO_FN T clamp(T x, T low, T high) { return lesser(greater(x, low), high); }

// A team is the threads that share one piece of work: each takes items rank(), rank() + size(), ...
// and sync() makes their writes visible to each other. On a GPU it is a block (cuda/block.h).
struct OneThread {
    PSO_FN int rank() const { return 0; }
    PSO_FN int size() const { return 1; }
    PSO_FN void sync() const {}
};

}  // namespace psolisa
