// A pass down and back up the stack (paint/derivatives.h), on every tile of some rows.
//
// What a tile adds to a shape goes in a slot of its own. A second kernel adds up each shape's slots
// in a fixed order, so no answer depends on which block ran first.
#pragma once

#include "cuda/tile.h"
#include "paint/descent.h"

namespace psolisa {

// A shape during a polish. The host reads and writes only the fields before `moments`
// (psolisa/backends/cuda/descent.py). The background is a last one, with no geometry.
struct AdamState {
    Shape shape;
    float outline_rate;
    int origin;  // its depth at the start
    Moments moments;

    PSO_FN Rgba<float> colour() const {
        return {shape.colour[0], shape.colour[1], shape.colour[2], shape.opacity};
    }
};

// The rectangle of tiles that a layer may touch. It has a slot for each, row by row.
struct Footprint {
    int left, top, across, down;
    u32 first_slot;

    PSO_FN int size() const { return across * down; }
    PSO_FN bool holds(int x, int y) const {
        return u32(x - left) < u32(across) && u32(y - top) < u32(down);
    }
    PSO_FN u64 slot(int x, int y) const { return first_slot + (y - top) * across + (x - left); }
};

// It mirrors _PASS in psolisa/backends/cuda/descent.py.
struct BackpropPass {
    Pyramid target;
    Bins bins;  // in the level's cells
    AdamState *states;
    PreparedShape *prepared;  // scaled to the level
    Footprint *footprints;    // the background's is the last
    float *slots;
    u32 *tally;  // the slots that this pass has asked for; then the most that did not fit
    u32 room;    // how many slots there are
    int count;   // of shapes
    Rows rows;

    PSO_FN Level level() const { return target.level(rows.level); }
    PSO_FN int tiles_across() const { return (level().width + 7) / 8; }
    PSO_FN int tiles_down() const {
        return (level().height - rows.first + 8 * rows.step - 1) / (8 * rows.step);
    }

    PSO_FN Footprint footprint(const Box &box) const {
        const float height = 8.0f * rows.step, across = tiles_across(), down = tiles_down();
        const int left = int(clamp(box.left / 8, 0.0f, across));
        const int top = int(clamp((box.top - rows.first) / height, 0.0f, down));
        const int right = int(ceilf(clamp(box.right / 8, 0.0f, across)));
        const int bottom = int(ceilf(clamp((box.bottom - rows.first) / height, 0.0f, down)));
        return {left, top, greater(right - left, 0), greater(bottom - top, 0), 0};
    }

    // Whether tile (x, y) fills its slot for that layer.
    PSO_FN bool touches(int depth, int x, int y) const {
        if (!footprints[depth].holds(x, y)) return false;
        return depth == count || prepared[depth].touches(area(x, y));
    }

    PSO_FN Box area(int x, int y) const {
        const float left = 8 * x, top = rows.first + 8 * rows.step * y;
        return {left, top, left + 8, top + (7 * rows.step + 1)};
    }

    // The block adds up a layer's slots of N sums.
    template <int N> PSO_FN void gather(int depth, float *sums) const {
        const Footprint print = footprints[depth];
        float own[N] = {};
        for (int i = int(threadIdx.x); i < print.size(); i += tile_cells) {
            const int x = print.left + i % print.across, y = print.top + i / print.across;
            PSO_COUNT_TEST();
            if (!touches(depth, x, y)) continue;
            for (int k = 0; k < N; ++k) own[k] += slots[N * print.slot(x, y) + k];
        }
        add_up(own, sums);
        if (thread_number() == 0) *tally = 0;  // for the next pass
    }
};

class BackpropTile {
public:
    const Level level;
    const int tile_x, tile_y;
    const int column, row;  // of this thread's cell

    PSO_FN BackpropTile(const BackpropPass &pass, int index)
        : level(pass.level()), tile_x(index % pass.tiles_across()),
          tile_y(index / pass.tiles_across()), column(8 * tile_x + int(threadIdx.x) % 8),
          row(pass.rows.first + (8 * tile_y + int(threadIdx.x) / 8) * pass.rows.step), pass_(pass),
          layers_(pass.bins, pass.area(tile_x, tile_y),
                  [&](int depth) { return pass.touches(depth, tile_x, tile_y); }) {}

    PSO_FN bool has_cell() const { return row < level.height; }
    PSO_FN float x() const { return column + 0.5f; }
    PSO_FN float y() const { return row + 0.5f; }

    // Calls turn(pixel) at the bottom, and then visit(outline, fill, through, sums) for each layer
    // on the way up. Each layer's N sums go in its slot.
    template <int N, class Turn, class Visit>
    PSO_FN void down_and_up(Turn turn, Visit visit) const {
        float tape[tape_length];
        int above;
        turn(go_down(0, tape, above));
        int taped = tape_length;
        layers_.upwards([&](int depth) {
            if (!taped) go_down(depth, tape, above), taped = tape_length;
            const float through = tape[--above % tape_length];
            --taped;
            const PreparedShape &prepared = pass_.prepared[depth];
            float sums[N] = {};
            if (has_cell())
                prepared.with_outline(
                    [&](const auto &outline) { visit(outline, prepared.fill, through, sums); });
            store(depth, sums);
        });
    }

    template <int N> PSO_FN void store(int depth, const float (&sums)[N]) const {
        const Footprint &print = pass_.footprints[depth];
        if (print.size()) add_up(sums, pass_.slots + N * print.slot(tile_x, tile_y));
    }

private:
    // The tape is a ring, which keeps the transmittance above the last layers that were passed.
    // In a deeper stack the way up uses it up, and goes down again for more.
    static constexpr int tape_length = 64;

    PSO_FN Rgba<float> go_down(int last, float *tape, int &passed) const {
        Rgba<float> pixel = {0, 0, 0, 1};
        passed = 0;
        layers_.downwards(last, [&](int depth) {
            const PreparedShape &prepared = pass_.prepared[depth];
            tape[passed++ % tape_length] = pixel.a;
            prepared.with_outline([&](const auto &outline) {
                composite_under(pixel, prepared.fill, coverage(outline, x(), y()));
            });
        });
        return pixel;
    }

    const BackpropPass &pass_;
    const Layers layers_;
};

}  // namespace psolisa
