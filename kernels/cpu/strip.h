// The CPU paints eight rows at a time, eight pixels to a block, so its scratch stays in cache.
#pragma once

#include <algorithm>
#include <vector>

#include "paint/pixel.h"

namespace psolisa {

PSO_FN int lowest_bit(u32 bits) { return __builtin_ctz(bits); }

// Eight pixels of a row.
struct Block {
    int index;        // into a strip's scratch
    int column, row;  // of the first pixel
    Float8 x, y;      // pixel centres
};

// For each of a strip's rows, some blocks side by side. There are none where first >= end.
struct Runs {
    Float8 first, end;

    PSO_FN u32 rows() const { return lanes_less(first, end); }  // a bit for each that has some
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

    // The part of that box that the spans reach.
    Box tight_box() const {
        float lefts[8], rights[8];
        if_less(spans.left, spans.right, spans.left, 1e30f).store(lefts);
        if_less(spans.left, spans.right, spans.right, -1e30f).store(rights);
        return {*std::min_element(lefts, lefts + 8) - 1, box().top,
                *std::max_element(rights, rights + 8) + 1, box().bottom};
    }

    // The blocks that have a pixel centre in the spans.
    PSO_FN Runs touching(const Spans &within) const {
        // The margins of 0.01 pixels cover rounding.
        const Float8 last = block_at(within.right - 0.49f, pitch - 1);
        return {block_at(within.left + 0.49f, pitch - 1),
                if_less(within.left, within.right, last + 1.0f)};
    }
    // Those that have every pixel centre there.
    PSO_FN Runs inside(const Spans &within) const {
        return {block_at(within.left + 7.51f, pitch), block_at(within.right + 0.49f, pitch)};
    }

    // Calls visit(block) for each, top row first.
    template <class Visit> PSO_FN void each_block(const Runs &runs, Visit visit) const {
        // Copies stay in registers. The compiler must assume that storing a pixel changes members.
        const int left = this->left, pitch = this->pitch, top = this->top, step = this->step;
        // This aligns the caller's stack too. Clang would spill vectors across cache lines.
        alignas(32) int first[8], end[8];
        runs.first.store(first), runs.end.store(end);
        for (u32 rows = runs.rows(); rows; rows &= rows - 1) {
            const int i = lowest_bit(rows), row = top + i * step, column = left + 8 * first[i];
            Block block = {i * pitch + first[i], column, row, Float8::ramp() + (column + 0.5f),
                           row + 0.5f};
            for (const int last = i * pitch + end[i]; block.index < last;
                 ++block.index, block.column += 8, block.x += 8.0f)
                visit(block);
        }
    }
    template <class Visit> PSO_FN void each_block(Visit visit) const {
        each_block(touching(spans), visit);
    }

    // Writes the blocks' indices, and returns their end. It may write `list_overrun` more.
    PSO_FN int *list(const Runs &runs, int *indices) const {
        alignas(32) float first[8];
        alignas(32) int count[8];
        (runs.first + Float8::ramp() * float(pitch)).store(first);
        greater(runs.end - runs.first, 0.0f).store(count);
        // Short runs take no branch. One that depended on their length would mostly be missed.
        for (int i = 0; i < 8; indices += count[i++]) {
            const Float8 eight = Float8::ramp() + first[i];
            eight.store(indices);
            for (int k = 8; k < count[i]; k += 8) (eight + float(k)).store(indices + k);
        }
        return indices;
    }
    static constexpr int list_overrun = 8;

private:
    PSO_FN Float8 block_at(Float8 x, int most) const {
        return truncate(lesser(greater((x - float(left)) * 0.125f, 0.0f), float(most)));
    }
};

// Grows a scratch buffer if it is too small. Its contents are then unspecified.
template <class T> T *at_least(std::vector<T> &buffer, size_t size) {
    if (buffer.size() < size) buffer.resize(size);
    return buffer.data();
}

}  // namespace psolisa
