// A scene's shapes, ready to paint.
#pragma once

#include <vector>

#include "cpu/strip.h"

namespace psolisa {

// A shape that knows its place in the stack.
struct Layer {
    PreparedShape prepared;
    int depth;
};

// A scene's shapes, and a quick way to those that touch an area.
class Stack {
public:
    Rgba<float> background = {};
    int facets = -1;  // For a mesh, how many shapes are solid. The triangles after them are holes.
    const int *owners = nullptr;  // If some shapes are in pieces, the shape that each came from.
    bool ink = false;             // Whether those are one pen's marks, on a clear background.
    const Gradient *gradients = nullptr;  // For each shape, in a mesh or in pieces.

    // Solid.
    PSO_FN Rgba<Float8> colour_at(const Layer &layer, const Block &block) const {
        const float *flat = layer.prepared.fill.colour;
        if (!gradients) return {flat[0], flat[1], flat[2], 1.0f};
        const Gradient &g = gradients[layer.depth];
        const Point way = g.to - g.from, pace = way * (1 / greater(dot(way, way), 1e-12f));
        const Float8 along = (block.x - g.from.x) * pace.x + (block.y - g.from.y) * pace.y;
        const Float8 t = lesser(greater(along, 0.0f), 1.0f);
        const auto mixed = [&](int i)
                               PSO_INLINE { return t * (g.last[i] - g.first[i]) + g.first[i]; };
        return {mixed(0), mixed(1), mixed(2), 1.0f};
    }

    void assign(const Shape *shapes, int count) {
        prepared_.resize(count);
        boxes_.assign((count + 7) / 8, {});
        for (int i = 0; i < count; ++i) set(i, shapes[i]);
    }

    void set(int depth, const Shape &shape) {
        const Box &box = (prepared_[depth] = prepare(shape)).box;
        Boxes &eight = boxes_[depth / 8];
        eight.left[depth % 8] = box.left, eight.top[depth % 8] = box.top;
        eight.right[depth % 8] = box.right, eight.bottom[depth % 8] = box.bottom;
    }

    int size() const { return int(prepared_.size()); }
    const PreparedShape &operator[](int depth) const { return prepared_[depth]; }

    // Lists, bottom first, the layers that touch an area of a level, scaled to that level.
    void gather(const Box &area, float scale, std::vector<Layer> &layers, int lowest = 0) const {
        layers.clear();
        // A coarse cell's soft edge reaches further than a fine one's.
        const float soft = 1 / scale - 1;
        const Box near_area =
            Box{area.left / scale, area.top / scale, area.right / scale, area.bottom / scale}.grown(
                soft, soft);
        const Float8 left = near_area.left, top = near_area.top;
        const Float8 right = near_area.right, bottom = near_area.bottom;
        for (int group = lowest / 8; group < int(boxes_.size()); ++group) {
            const Boxes &eight = boxes_[group];
            const Float8 gap = greater(
                greater(Float8::load(eight.left) - right, left - Float8::load(eight.right)),
                greater(Float8::load(eight.top) - bottom, top - Float8::load(eight.bottom)));
            for (u32 near = lanes_less(gap, 0.0f); near; near &= near - 1) {
                const int depth = 8 * group + lowest_bit(near);
                if (depth >= size()) break;
                // Testing before scaling spares a copy of each one that misses.
                if (depth < lowest || !prepared_[depth].touches(near_area)) continue;
                layers.push_back({prepared_[depth], depth});
                if (scale != 1) layers.back().prepared.shrink(scale);
            }
        }
    }

private:
    struct Boxes {
        float left[8], top[8], right[8], bottom[8];
    };

    std::vector<PreparedShape> prepared_;
    std::vector<Boxes> boxes_;
};

}  // namespace psolisa
