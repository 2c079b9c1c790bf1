// The CPU paints eight rows at a time, eight pixels to a block, so its scratch stays in cache.
#pragma once

#include <vector>

#include "paint/pixel.h"

namespace psolisa {

PSO_FN int lowest_bit(u32 bits) { return __builtin_ctz(bits); }

// The part of the spans, on rows centred on y, where a shape can have coverage.
PSO_FN Spans narrowed(Spans spans, const PreparedShape &prepared, Float8 y) {
    const Box &box = prepared.box;
    spans = {greater(spans.left, box.left), lesser(spans.right, box.right)};
    prepared.with_outline([&](const auto &outline) PSO_INLINE { spans = outline.reach(spans, y); });
    spans.right = if_less(greater(Float8(box.top) - y, y - box.bottom), 0.0f, spans.right, -1e30f);
    return spans;
}

// Eight pixels of a row.
struct Block {
    int index;        // into a strip's scratch
    int column, row;  // of the first pixel
    Float8 x;           // pixel centres
    float y;
};

struct Strip {
    int left, pitch;  // the first column, and blocks in a row
    int top, step;    // the first row, and rows from one to the next
    Float8 y;
    Spans spans;

    PSO_FN Strip(int left, int width, int top, int end, int step = 1)
        : left(left), pitch((width + 7) / 8), top(top), step(step),
          y(Float8::ramp() * float(step) + (top + 0.5f)),
          spans{float(left), if_less(y, float(end), float(left + width), -1e30f)} {}

    int blocks() const { return 8 * pitch; }
    Box box() const {
        return {float(left), float(top), float(left + 8 * pitch), float(top + 7 * step + 1)};
    }

    // Calls visit(block) for each block with a pixel centre in the spans, top row first.
    template <class Visit> PSO_FN void each_block(const Spans &within, Visit visit) const {
        u32 rows = lanes_less(within.left, within.right);
        if (!rows) return;
        // Copies stay in registers. The compiler must assume that storing a pixel changes members.
        const int left = this->left, pitch = this->pitch, top = this->top, step = this->step;
        // This aligns the caller's stack too. Clang would spill vectors across cache lines.
        alignas(32) int first[8], last[8];
        const Float8 limit = float(pitch - 1);
        // The margins of 0.01 pixels cover rounding.
        lesser((within.left - (left - 0.49f)) * 0.125f, limit).store(first);
        greater((within.right - (left + 0.49f)) * 0.125f, 0.0f).store(last);
        for (; rows; rows &= rows - 1) {
            const int i = lowest_bit(rows), row = top + i * step, column = left + 8 * first[i];
            Block block = {i * pitch + first[i], column, row, Float8::ramp() + (column + 0.5f),
                           row + 0.5f};
            for (const int end = i * pitch + last[i]; block.index <= end;
                 ++block.index, block.column += 8, block.x += 8.0f)
                visit(block);
        }
    }
    template <class Visit> PSO_FN void each_block(Visit visit) const { each_block(spans, visit); }
    template <class Visit>
    PSO_FN void each_block(const PreparedShape &prepared, Visit visit) const {
        if (prepared.box.top < top + 7 * step + 1 && top < prepared.box.bottom)
            each_block(narrowed(spans, prepared, y), visit);
    }
};

// A shape that knows its place in the stack.
struct Layer {
    PreparedShape prepared;
    int depth;
};

// A scene's shapes, and a quick way to those that touch an area.
class Stack {
public:
    Rgba<float> background;
    int facets = -1;  // For a mesh, how many shapes are solid. The triangles after them are holes.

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
    void gather(const Box &area, float scale, std::vector<Layer> &layers) const {
        layers.clear();
        // A coarse cell's soft edge reaches further than a fine one's.
        const float soft = 1 / scale - 1;
        const Box near_area = Box{area.left / scale, area.top / scale, area.right / scale,
                                  area.bottom / scale}.grown(soft, soft);
        const Float8 left = near_area.left, top = near_area.top;
        const Float8 right = near_area.right, bottom = near_area.bottom;
        for (int group = 0; group < int(boxes_.size()); ++group) {
            const Boxes &eight = boxes_[group];
            const Float8 gap = greater(
                greater(Float8::load(eight.left) - right, left - Float8::load(eight.right)),
                greater(Float8::load(eight.top) - bottom, top - Float8::load(eight.bottom)));
            for (u32 near = lanes_less(gap, 0.0f); near; near &= near - 1) {
                const int depth = 8 * group + lowest_bit(near);
                if (depth >= size()) break;
                // Testing before scaling spares a copy of each one that misses.
                if (!prepared_[depth].touches(near_area)) continue;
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

// Grows a scratch buffer if it is too small. Its contents are then unspecified.
template <class T> T *at_least(std::vector<T> &buffer, size_t size) {
    if (buffer.size() < size) buffer.resize(size);
    return buffer.data();
}

}  // namespace psolisa
