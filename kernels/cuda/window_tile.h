// The windows of a batch of jobs, cut into tiles.
#pragma once

#include "cuda/tile.h"
#include "objectives/shape_search.h"

namespace psolisa {

// The target and the stack that is loaded. It mirrors _SCENE in psolisa/backends/cuda/backend.py.
struct DeviceScene {
    Pyramid target;
    Bins bins;  // in working pixels
    const PreparedShape *shapes;
    Rgba<float> background;
};

// Where a job's tiles and its table begin, among those of a batch.
struct Offsets {
    int tile, table;
};

class WindowTile {
public:
    int job_index;
    Job job;
    Level level;
    int column, row;  // of this thread's cell

    // Finds tile number `index` of a batch.
    PSO_FN WindowTile(const DeviceScene &scene, const Job *jobs, const Offsets *offsets, int count,
                      int index) {
        job_index = 0;
        for (int end = count; end - job_index > 1;) {
            const int middle = (job_index + end) / 2;
            (offsets[middle].tile <= index ? job_index : end) = middle;
        }
        job = jobs[job_index];
        level = scene.target.level(job.level);
        const int own = index - offsets[job_index].tile, across = job.width / 8;
        const int left = job.left + 8 * (own % across), top = job.top + 8 * (own / across);
        box_ = {float(left), float(top), float(left + 8), float(top + 8)};
        column = left + int(threadIdx.x) % 8;
        row = top + int(threadIdx.x) / 8;
    }

    PSO_FN bool has_cell() const { return row < job.top + job.height; }
    PSO_FN bool meets(const PreparedShape &prepared) const { return prepared.touches(box_); }

    // The layers under and over the job's place.
    PSO_FN PartialRender<float> render(const DeviceScene &scene) const {
        const float size = 1 / level.scale;
        const Box wide = box_.grown(1, 1);
        const Box near = {wide.left * size, wide.top * size, wide.right * size, wide.bottom * size};
        const Layers layers(scene.bins, near, [&](int depth) {
            const PreparedShape &prepared = scene.shapes[depth];
            const bool lifted = job.start.replaces && depth == job.start.depth;
            return !lifted && prepared.box.meets(near) && meets(prepared.scaled(level.scale));
        });
        PartialRender<float> partial = {scene.background, {0, 0, 0, 0}};
        layers.upwards([&](int depth) {
            const PreparedShape &prepared = scene.shapes[depth];
            const float x = column + 0.5f, y = row + 0.5f;
            prepared.with_outline([&](const auto &whole) {
                const auto outline = whole.scaled(level.scale);
                if (depth < job.start.depth) paint(partial.below, outline, prepared.fill, x, y);
                else paint(partial.above, outline, prepared.fill, x, y);
            });
        });
        return partial;
    }

private:
    Box box_;
};

}  // namespace psolisa
