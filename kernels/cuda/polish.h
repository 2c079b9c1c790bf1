// Polish, and the ranking of shapes by their worth. docs/gpu.md lists the launches.
#pragma once

#include "cuda/backprop_tile.h"

namespace psolisa {

// Begins a pass: a thread to a layer. Where its slots lie may vary, but not what goes in them.
extern "C" __global__ void place_layers(BackpropPass pass) {
    const int depth = thread_number();
    if (depth > pass.count) return;
    Footprint print = {0, 0, pass.tiles_across(), pass.tiles_down(), 0};
    if (depth < pass.count) {
        const PreparedShape prepared = prepare(pass.states[depth].shape).scaled(pass.level().scale);
        pass.prepared[depth] = prepared;
        print = prepared.visible() ? pass.footprint(prepared.box) : Footprint{};
    }
    print.first_slot = atomicAdd(pass.tally, u32(print.size()));
    const u32 end = print.first_slot + print.size();
    if (end > pass.room) atomicMax(pass.tally + 1, end), print = {};  // the host starts again
    pass.footprints[depth] = print;
}

extern "C" __global__ void tile_derivatives(BackpropPass pass, int first_tile) {
    const BackpropTile tile(pass, first_tile + int(blockIdx.x));
    const Rgba<float> background = pass.states[pass.count].colour();
    Rgba<float> pixel;
    tile.down_and_up<DerivativeSums<float>::count>(
        [&](const Rgba<float> &composite) {
            DerivativeSums<float> sums = {};
            pixel = composite;
            if (tile.has_cell())
                begin_upward(pixel, background, tile.level, tile.column, tile.row, sums);
            tile.store(pass.count, sums.sum);
        },
        [&](const auto &outline, const Fill &fill, float through, float *own) {
            DerivativeSums<float> sums = {};
            upward_step(pixel, outline, fill, through, tile.x(), tile.y(), sums);
            for (int k = 0; k < sums.count; ++k) own[k] = sums.sum[k];
        });
}

// A block to a layer: it adds up the layer's sums, and one thread takes the step.
extern "C" __global__ void descend_layers(BackpropPass pass, Step step, ShapeRules shape_rules,
                                          const float *palette) {
    __shared__ DerivativeSums<float> sums;
    const int depth = int(blockIdx.x);
    pass.gather<DerivativeSums<float>::count>(depth, sums.sum);
    if (threadIdx.x) return;
    AdamState &state = pass.states[depth];
    Shape shape = state.shape;
    if (depth < pass.count) {
        const Derivatives derivatives = with_family(shape.kind(), [&](auto family) {
            return derivatives_of<decltype(family)>(shape, sums, pass.level().scale);
        });
        descend(shape, derivatives, state.moments, state.outline_rate, step, shape_rules, palette);
    } else {
        Derivatives derivatives = {};
        for (int k = 0; k < 3; ++k) derivatives.colour[k] = sums.sum[k];
        Rgba<float> colour = state.colour();
        descend(colour, derivatives, state.moments, step);
        shape.colour[0] = colour.r, shape.colour[1] = colour.g, shape.colour[2] = colour.b;
    }
    state.shape = shape;
}

// How much each tile's error would rise without each shape.
extern "C" __global__ void tile_worth(BackpropPass pass, int first_tile) {
    const BackpropTile tile(pass, first_tile + int(blockIdx.x));
    Rgba<float> below = pass.states[pass.count].colour(), residual = {};
    tile.down_and_up<1>(
        [&](const Rgba<float> &composite) {
            if (tile.has_cell())
                residual = residual_of(composite, below, tile.level, tile.column, tile.row);
        },
        [&](const auto &outline, const Fill &fill, float through, float *loss) {
            *loss = loss_without(below, residual, outline, fill, through, tile.x(), tile.y()) *
                    tile.level.weight<float>(tile.column, tile.row);
        });
}

// A block to a shape.
extern "C" __global__ void sum_worth(BackpropPass pass, float *worth) {
    pass.gather<1>(int(blockIdx.x), worth + blockIdx.x);
}

// A thread to a shape.
extern "C" __global__ void discount_large(const AdamState *states, int count, float *worth) {
    const int i = thread_number();
    if (i < count) worth[i] = lasting_worth(states[i].shape, worth[i]);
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
extern "C" __global__ void drop_shapes(const AdamState *states, const int *ranks, int count,
                                       int drop, AdamState *kept) {
    const int i = thread_number();
    if (i > count || (i < count && ranks[i] < drop)) return;
    int depth = 0;
    for (int j = 0; j < i; ++j) depth += ranks[j] >= drop;
    kept[depth] = states[i];
}

}  // namespace psolisa
