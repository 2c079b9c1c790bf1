// The GPU paints in tiles of 8 x 8 cells: a block to a tile, and a thread to a cell.
#pragma once

#include "cuda/block.h"
#include "paint/pixel.h"

namespace psolisa {

constexpr int tile_cells = 64;

// The depths of the layers that touch a block's tile, a bit each in dynamic shared memory.
class Layers {
public:
    // The threads test the whole stack together, so that each then paints only the few that matter.
    template <class Touches> PSO_FN Layers(int count, Touches touches) : words_((count + 31) / 32) {
        for (int word = int(threadIdx.x); word < words_; word += tile_cells) bits()[word] = 0;
        __syncthreads();
        for (int depth = int(threadIdx.x); depth < count; depth += tile_cells)
            if (touches(depth)) atomicOr(bits() + depth / 32, 1u << depth % 32);
        __syncthreads();
    }

    template <class Visit> PSO_FN void upwards(Visit visit) const {
        for (int word = 0; word < words_; ++word)
            for (u32 left = bits()[word]; left; left &= left - 1)
                visit(32 * word + __ffs(int(left)) - 1);
    }

    // From the top, as far as the layer at `last`.
    template <class Visit> PSO_FN void downwards(int last, Visit visit) const {
        for (int word = words_ - 1; word >= last / 32; --word)
            for (u32 left = bits()[word]; left;) {
                const int bit = 31 - __clz(int(left));
                if (32 * word + bit < last) return;
                visit(32 * word + bit);
                left ^= 1u << bit;
            }
    }

private:
    static PSO_FN u32 *bits() { return reinterpret_cast<u32 *>(dynamic_shared); }

    int words_;
};

// Adds up each of N values over the block's threads, in a fixed order. Thread k stores sum k.
template <int N> PSO_FN void add_up(const float (&values)[N], float *sums) {
    static_assert(N <= tile_cells, "each sum takes a thread");
    __shared__ float all[N][tile_cells + 1];  // the odd length spreads the readers over the banks
    for (int k = 0; k < N; ++k) all[k][threadIdx.x] = values[k];
    __syncthreads();
    if (threadIdx.x < N) {
        float rows = 0;
        for (int i = 0; i < tile_cells; i += 8) rows += total(Float8::load(all[threadIdx.x] + i));
        sums[threadIdx.x] = rows;
    }
    __syncthreads();
}

}  // namespace psolisa
