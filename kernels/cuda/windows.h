// Renders of windows: the swarms' tables, exact gains and errors. docs/gpu.md lists the launches.
#pragma once

#include "cuda/window_tile.h"

namespace psolisa {

// A thread to a shape.
extern "C" __global__ void prepare_shapes(const Shape *shapes, int count, PreparedShape *prepared) {
    const int i = thread_number();
    if (i < count) prepared[i] = prepare(shapes[i]);
}

// The cached partial render: each cell's share of the nine sums goes into its job's table.
extern "C" __global__ void render_terms(DeviceScene scene, const Job *jobs, const Offsets *offsets,
                                        int count, float *tables, int first_tile) {
    const WindowTile tile(scene, jobs, offsets, count, first_tile + int(blockIdx.x));
    const PartialRender<float> partial = tile.render(scene);
    if (!tile.has_cell()) return;
    float terms[9];
    pixel_terms(partial, tile.level, tile.column, tile.row, terms);
    const Table table(tables + offsets[tile.job_index].table, tile.job.width, tile.job.height);
    const int entry = table.entry(tile.column - tile.job.left + 1, tile.row - tile.job.top);
    for (int k = 0; k < 8; ++k) table.eight[8 * entry + k] = terms[k];
    table.ninth[entry] = terms[8];
}

// A block to a table, and a thread to one sum along one row.
extern "C" __global__ void prefix_sums(const Job *jobs, const Offsets *offsets, float *tables) {
    const Job &job = jobs[blockIdx.x];
    const Table table(tables + offsets[blockIdx.x].table, job.width, job.height);
    for (int i = int(threadIdx.x); i < 9 * job.height; i += int(blockDim.x)) {
        const int k = i % 9, first = table.entry(0, i / 9), stride = k < 8 ? 8 : 1;
        float *cell = k < 8 ? table.eight + 8 * first + k : table.ninth + first;
        float sum = *cell = 0;
        for (int x = 0; x < job.width; ++x) cell += stride, *cell = sum += *cell;
    }
}

// The exact acceptance check: what each job's edit takes off both errors of each tile.
extern "C" __global__ void tile_gains(DeviceScene scene, const Job *jobs, const Offsets *offsets,
                                      int count, float *gains, int first_tile) {
    const int index = first_tile + int(blockIdx.x);
    const WindowTile tile(scene, jobs, offsets, count, index);
    const Edit &edit = tile.job.start;
    const Replacement swap(edit.replaces ? scene.shapes[edit.depth] : PreparedShape{},
                           prepare(edit.shape), tile.level);
    Change<float> change = {};
    if (tile.meets(swap.old) || tile.meets(swap.next)) {  // the same for the whole block
        const PartialRender<float> partial = tile.render(scene);
        if (tile.has_cell())
            change = partial.change(swap, tile.level, tile.column, tile.row, tile.column + 0.5f);
    }
    add_up<2>({-change.weighted, -change.plain}, gains + 2 * index);
}

// A block to a job. `offsets` has an entry after the last job.
extern "C" __global__ void sum_gains(const Offsets *offsets, const float *tiles, float *sums) {
    const int first = offsets[blockIdx.x].tile, end = offsets[blockIdx.x + 1].tile;
    float own[2] = {};
    for (int tile = first + int(threadIdx.x); tile < end; tile += tile_cells)
        own[0] += tiles[2 * tile], own[1] += tiles[2 * tile + 1];
    add_up(own, sums + 2 * blockIdx.x);
}

// A thread to a shape: hides it, if it is a new one that `sum_gains` found to be no help. `edits`
// has each shape's edit, or -1.
extern "C" __global__ void hide_refused(const int *edits, const float *gains, float least,
                                        int count, PreparedShape *prepared) {
    const int i = thread_number();
    if (i < count && edits[i] >= 0 && !(gains[2 * edits[i]] > least)) prepared[i] = {};
}

// The error of each tile, for jobs whose place is the top of the stack.
extern "C" __global__ void tile_errors(DeviceScene scene, const Job *jobs, const Offsets *offsets,
                                       int count, float *errors, int weighted, int first_tile) {
    const int index = first_tile + int(blockIdx.x);
    const WindowTile tile(scene, jobs, offsets, count, index);
    const Rgba<float> pixel = tile.render(scene).below;
    const float error =
        tile.has_cell() ? tile.level.error(pixel, tile.column, tile.row, weighted) : 0;
    add_up<1>({error}, errors + index);
}

}  // namespace psolisa
