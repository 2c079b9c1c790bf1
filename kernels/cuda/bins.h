// A coarse grid over the picture, with a bit in each bin for each shape whose box reaches it. A
// tile then tests only the shapes that are near it, so the work follows the area that they cover.
#pragma once

#include "cuda/block.h"
#include "shapes/families.h"

namespace psolisa {

// It mirrors RECORD in psolisa/backends/cuda/bins.py.
struct Bins {
    u32 *bits;  // each bin's words, one bin after another
    int across, down, words;
    float per_side;  // bins to a unit of the boxes

    // The bins that a box reaches. Those at the edge also stand for all that lies beyond them.
    struct Range {
        int left, top, across, down;

        PSO_FN int size() const { return across * down; }
    };

    PSO_FN Range range(const Box &box) const {
        const auto bin = [&](float at, int count) {
            return int(clamp(at * per_side, 0.0f, float(count - 1)));
        };
        const int left = bin(box.left, across), top = bin(box.top, down);
        return {left, top, bin(box.right, across) - left + 1, bin(box.bottom, down) - top + 1};
    }

    PSO_FN u32 *words_of(const Range &range, int i) const {
        return bits +
               u64((range.top + i / range.across) * across + range.left + i % range.across) * words;
    }

    // One word of all the shapes that are in any of these bins.
    PSO_FN u32 word(const Range &range, int index) const {
        u32 any = 0;
        for (int i = 0; i < range.size(); ++i) any |= words_of(range, i)[index];
        return any;
    }
};

}  // namespace psolisa
