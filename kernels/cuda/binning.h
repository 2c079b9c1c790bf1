// Filling the bins.
#pragma once

#include "cuda/bins.h"

namespace psolisa {

// The threads share out the words.
extern "C" __global__ void clear_bins(Bins bins, int threads) {
    if (thread_number() >= threads) return;
    const u64 all = u64(bins.across) * bins.down * bins.words;
    for (u64 i = thread_number(); i < all; i += threads) bins.bits[i] = 0;
}

// A block to a shape.
extern "C" __global__ void bin_shapes(Bins bins, const PreparedShape *prepared) {
    const int depth = int(blockIdx.x);
    if (!prepared[depth].visible()) return;
    const Bins::Range range = bins.range(prepared[depth].box);
    for (int i = int(threadIdx.x); i < range.size(); i += int(blockDim.x)) {
        PSO_COUNT_TEST();
        atomicOr(bins.words_of(range, i) + depth / 32, 1u << depth % 32);
    }
}

}  // namespace psolisa
