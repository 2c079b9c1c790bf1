// Which blocks of a strip a shape reaches, so that painting costs by the pixels that it touches.
#pragma once

#include "cpu/strip.h"

namespace psolisa {

// Stands for any outline in a block that it covers whole, where its edges need no work.
struct Inside {
    template <class F> struct Cover {
        F all = 1.0f;

        PSO_FN Cover(const Inside &, F, F) {}
        PSO_FN void add_derivatives(const Inside &, F, F, F, F *) const {}
    };
};

// No block is in two of its parts.
struct Footprint {
    Runs edge[2], inside;
    int edges;  // how many of the two there are
    bool has_inside;

    // Calls visit(outline or Inside, block).
    template <class Outline, class Visit>
    PSO_FN void each_block(const Strip &strip, const Outline &outline, Visit visit) const {
        for (int k = 0; k < edges; ++k)
            strip.each_block(edge[k],
                             [&](const Block &block) PSO_INLINE { visit(outline, block); });
        if (has_inside)
            strip.each_block(inside,
                             [&](const Block &block) PSO_INLINE { visit(Inside{}, block); });
    }
};

// The part of the spans, on rows centred on y, where a shape can have coverage.
template <class Outline>
PSO_FN Spans narrowed(Spans spans, const Outline &outline, const Box &box, Float8 y) {
    spans = outline.reach({greater(spans.left, box.left), lesser(spans.right, box.right)}, y);
    spans.right = if_less(greater(Float8(box.top) - y, y - box.bottom), 0.0f, spans.right, -1e30f);
    return spans;
}

template <class Outline>
PSO_FN Footprint footprint_of(const Outline &outline, const Box &box, const Strip &strip) {
    constexpr float least_width = 20;  // for finding the inside to pay
    const Spans spans = narrowed(strip.spans, outline, box, strip.y);
    const Runs all = strip.touching(spans);
    if (!lanes_less(spans.left + least_width, spans.right)) return {{all, all}, all, 1, false};
    const Runs found = strip.inside(outline.interior(spans, strip.y));
    const Float8 first = lesser(greater(found.first, all.first), all.end);
    const Float8 end = greater(lesser(found.end, all.end), first);
    return {{{all.first, first}, {end, all.end}}, {first, end}, 2, true};
}

// A curve's hull is mostly empty, so it is followed row by row.
PSO_FN Footprint footprint_of(const StrokeOutline &stroke, const Box &box, const Strip &strip) {
    Spans one, other;
    stroke.crossings(narrowed(strip.spans, stroke, box, strip.y), strip.y, one, other);
    const Runs a = strip.touching(one), b = strip.touching(other);
    // Where they share a block, the first takes both.
    const Float8 shared = lesser(a.end, b.end) - greater(a.first, b.first);
    const Runs first = {if_less(0.0f, shared, lesser(a.first, b.first), a.first),
                        if_less(0.0f, shared, greater(a.end, b.end), a.end)};
    const Runs second = {b.first, if_less(0.0f, shared, 0.0f, b.end)};
    if (!first.rows()) return {{second, second}, second, 1, false};
    return {{first, second}, second, 1 + (second.rows() != 0), false};
}

// Calls visit(outline or Inside, block) for each block that a shape may cover.
template <class Visit>
PSO_FN void each_block_of(const PreparedShape &prepared, const Strip &strip, Visit visit) {
    prepared.with_outline([&](const auto outline) PSO_INLINE {
        footprint_of(outline, prepared.box, strip).each_block(strip, outline, visit);
    });
}

}  // namespace psolisa
