// Polish, and the ranking of shapes by their worth. docs/gpu.md lists the launches.
#pragma once

#include "cuda/trace_tile.h"

namespace psolisa {

// Begins a pass: a thread to a layer. Where its slots lie may vary, but not what goes in them.
extern "C" __global__ void place_layers(Trace trace) {
    const int depth = thread_number();
    if (depth > trace.count) return;
    Footprint print = {0, 0, trace.tiles_across(), trace.tiles_down(), 0};
    if (depth < trace.count) {
        const Stencil stencil = prepare(trace.walkers[depth].shape).scaled(trace.level().scale);
        trace.stencils[depth] = stencil;
        print = stencil.visible() ? trace.footprint(stencil.box) : Footprint{};
    }
    print.first_slot = atomicAdd(trace.tally, u32(print.size()));
    const u32 end = print.first_slot + print.size();
    if (end > trace.room) atomicMax(trace.tally + 1, end), print = {};  // the host starts again
    trace.footprints[depth] = print;
}

extern "C" __global__ void tile_pulls(Trace trace, int first_tile) {
    const TraceTile tile(trace, first_tile + int(blockIdx.x));
    const Rgba<float> background = trace.walkers[trace.count].colour();
    Rgba<float> pixel;
    tile.down_and_up<Pulls<float>::count>(
        [&](const Rgba<float> &sunk) {
            Pulls<float> pulls = {};
            pixel = sunk;
            if (tile.has_cell())
                turn_round(pixel, background, tile.level, tile.column, tile.row, pulls);
            tile.store(trace.count, pulls.sum);
        },
        [&](const auto &outline, const Fill &fill, float through, float *sums) {
            Pulls<float> pulls = {};
            rise(pixel, outline, fill, through, tile.x(), tile.y(), pulls);
            for (int k = 0; k < pulls.count; ++k) sums[k] = pulls.sum[k];
        });
}

// A block to a layer: it adds up the layer's pulls, and one thread takes the step.
extern "C" __global__ void descend_layers(Trace trace, Step step, Style style,
                                          const float *palette) {
    __shared__ Pulls<float> pulls;
    const int depth = int(blockIdx.x);
    trace.gather<Pulls<float>::count>(depth, pulls.sum);
    if (threadIdx.x) return;
    Walker &walker = trace.walkers[depth];
    Shape shape = walker.shape;
    if (depth < trace.count) {
        const Slopes slopes = with_family(shape.kind(), [&](auto family) {
            return slopes_of<decltype(family)>(shape, pulls, trace.level().scale);
        });
        descend(shape, slopes, walker.moments, walker.reach, step, style, palette);
    } else {
        Slopes slopes = {};
        for (int k = 0; k < 3; ++k) slopes.colour[k] = pulls.sum[k];
        Rgba<float> colour = walker.colour();
        descend(colour, slopes, walker.moments, step);
        shape.colour[0] = colour.r, shape.colour[1] = colour.g, shape.colour[2] = colour.b;
    }
    walker.shape = shape;
}

// How much each tile's error would rise without each shape.
extern "C" __global__ void tile_worth(Trace trace, int first_tile) {
    const TraceTile tile(trace, first_tile + int(blockIdx.x));
    Rgba<float> below = trace.walkers[trace.count].colour(), miss = {};
    tile.down_and_up<1>(
        [&](const Rgba<float> &sunk) {
            if (tile.has_cell()) miss = miss_of(sunk, below, tile.level, tile.column, tile.row);
        },
        [&](const auto &outline, const Fill &fill, float through, float *loss) {
            *loss = missed(below, miss, outline, fill, through, tile.x(), tile.y()) *
                    tile.level.weight<float>(tile.column, tile.row);
        });
}

// A block to a shape.
extern "C" __global__ void sum_worth(Trace trace, float *worth) {
    trace.gather<1>(int(blockIdx.x), worth + blockIdx.x);
}

// A thread to a shape, which counts those worth less. Of two equals, the lower is the less useful.
extern "C" __global__ void rank_shapes(const float *worth, int count, int *ranks) {
    const int i = thread_number();
    if (i >= count) return;
    const float most = 1e30f, own = lesser(worth[i], most);  // NaN would give two the same rank
    int rank = 0;
    for (int j = 0; j < count; ++j) {
        const float other = lesser(worth[j], most);
        rank += other < own || (other == own && j < i);
    }
    ranks[i] = rank;
}

// A thread to a layer, which moves down past the `drop` of lowest rank.
extern "C" __global__ void drop_shapes(const Walker *walkers, const int *ranks, int count, int drop,
                                       Walker *kept) {
    const int i = thread_number();
    if (i > count || (i < count && ranks[i] < drop)) return;
    int depth = 0;
    for (int j = 0; j < i; ++j) depth += ranks[j] >= drop;
    kept[depth] = walkers[i];
}

}  // namespace psolisa
