// The GPU paints windows in tiles of 8 x 8 pixels: a block to a tile, and a thread to a pixel.
#pragma once

#include "objectives/shape_search.h"

namespace psolisa {

constexpr int tile_pixels = 64;

// What stays on the device. It mirrors _STAGE in psolisa/backends/cuda/backend.py.
struct Stage {
    Pyramid target;
    const Stencil *stencils;
    Rgba<float> background;
    int count;
};

// Where a job's tiles and its table begin, among those of a batch.
struct Offsets {
    int tile, table;
};

class Tile {
public:
    int job_index;
    Job job;
    Level level;
    int column, row;  // of this thread's pixel

    // Finds tile number `index` of a batch.
    PSO_FN Tile(const Stage &stage, const Job *jobs, const Offsets *offsets, int count, int index) {
        job_index = 0;
        for (int end = count; end - job_index > 1;) {
            const int middle = (job_index + end) / 2;
            (offsets[middle].tile <= index ? job_index : end) = middle;
        }
        job = jobs[job_index];
        level = stage.target.level(job.level);
        const int own = index - offsets[job_index].tile, across = job.width / 8;
        const int left = job.left + 8 * (own % across), top = job.top + 8 * (own / across);
        box_ = {float(left), float(top), float(left + 8), float(top + 8)};
        column = left + int(threadIdx.x) % 8;
        row = top + int(threadIdx.x) / 8;
    }

    PSO_FN bool has_pixel() const { return row < job.top + job.height; }
    PSO_FN bool meets(const Stencil &stencil) const { return stencil.touches(box_); }

    // The layers under and over the job's place. The threads sift the stack together, one shape
    // each at a time, and then each paints the few that touch the tile.
    PSO_FN Partial<float> render(const Stage &stage) const {
        __shared__ bool touching[tile_pixels];
        Partial<float> partial = {stage.background, {0, 0, 0, 0}};
        for (int first = 0; first < stage.count; first += tile_pixels) {
            const int mine = first + int(threadIdx.x);
            const bool lifted = job.start.replaces && mine == job.start.depth;
            touching[threadIdx.x] =
                mine < stage.count && !lifted && meets(stage.stencils[mine].scaled(level.scale));
            __syncthreads();
            for (int i = 0; i < tile_pixels; ++i) {
                if (!touching[i]) continue;
                const Stencil stencil = stage.stencils[first + i].scaled(level.scale);
                if (first + i < job.start.depth)
                    paint(partial.below, stencil, column + 0.5f, row + 0.5f);
                else paint(partial.above, stencil, column + 0.5f, row + 0.5f);
            }
            __syncthreads();
        }
        return partial;
    }

    // Adds up a value from each thread, in the order that the CPU does.
    static PSO_FN void add_up(float value, float *sum) {
        __shared__ float values[tile_pixels];
        values[threadIdx.x] = value;
        __syncthreads();
        if (threadIdx.x) return;
        float rows = 0;
        for (int i = 0; i < tile_pixels; i += 8) rows += total(Wide::load(values + i));
        *sum = rows;
    }

private:
    Box box_;
};

}  // namespace psolisa
