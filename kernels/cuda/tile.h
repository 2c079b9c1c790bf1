// The GPU paints in tiles of 8 x 8 cells: a block to a tile, and a thread to a cell.
#pragma once

#include "cuda/bins.h"
#include "paint/pixel.h"

namespace psolisa {

constexpr int tile_cells = 64;

// The depths of the layers that touch a block's tile, a bit each in dynamic shared memory. After
// those words come more, with a bit for each word that is not empty.
class Layers {
public:
    // The threads test the shapes in the bins that reach `area` together, so that each then paints
    // only the few that matter.
    template <class Touches> PSO_FN Layers(const Bins &bins, const Box &area, Touches touches)
        : words_(bins.words) {
        for (int i = int(threadIdx.x); i < groups(); i += tile_cells) filled()[i] = 0;
        __syncthreads();
        const Bins::Range range = bins.range(area);
        for (int word = int(threadIdx.x); word < words_; word += tile_cells) {
            u32 touching = 0;
            for (u32 near = bins.word(range, word); near; near &= near - 1) {
                PSO_COUNT_TEST();
                touching |= u32(touches(32 * word + lowest(near))) << lowest(near);
            }
            bits()[word] = touching;
            if (touching) atomicOr(filled() + word / 32, 1u << word % 32);
        }
        __syncthreads();
    }

    template <class Visit> PSO_FN void upwards(Visit visit) const {
        for (int group = 0; group < groups(); ++group)
            for (u32 words = filled()[group]; words; words &= words - 1) {
                const int word = 32 * group + lowest(words);
                for (u32 left = bits()[word]; left; left &= left - 1)
                    visit(32 * word + lowest(left));
            }
    }

    // From the top, as far as the layer at `last`.
    template <class Visit> PSO_FN void downwards(int last, Visit visit) const {
        for (int group = groups() - 1; group >= 0; --group)
            for (u32 words = filled()[group]; words; words ^= 1u << highest(words)) {
                const int word = 32 * group + highest(words);
                for (u32 left = bits()[word]; left; left ^= 1u << highest(left)) {
                    if (32 * word + highest(left) < last) return;
                    visit(32 * word + highest(left));
                }
            }
    }

private:
    static PSO_FN int lowest(u32 bits) { return __ffs(int(bits)) - 1; }
    static PSO_FN int highest(u32 bits) { return 31 - __clz(int(bits)); }
    static PSO_FN u32 *bits() { return reinterpret_cast<u32 *>(dynamic_shared); }
    PSO_FN u32 *filled() const { return bits() + words_; }
    PSO_FN int groups() const { return (words_ + 31) / 32; }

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
