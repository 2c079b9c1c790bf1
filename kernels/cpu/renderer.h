// One thread's whole and partial renders, and what is worked out from them.
#pragma once

#include <algorithm>

#include "cpu/strip.h"
#include "objectives/shape_search.h"

namespace psolisa {

class Renderer {
public:
    // Paints the whole stack over a strip, then calls visit(block, pixels).
    template <class Visit>
    void draw(const Stack &stack, const Strip &strip, float scale, Visit visit) {
        stack.gather(strip.box(), scale, layers_);
        const PartialRender<Float8> *partial = stack.facets < 0
                                                   ? render(stack, strip, {stack.size(), 0, {}})
                                                   : render_mesh(stack, strip);
        strip.each_block([&](const Block &block) { visit(block, partial[block.index].below); });
    }

    // The prefix sums over a job's window. They last until the next call.
    Table tabulate(const Stack &stack, const Level &level, const Job &job) {
        Float8 *aligned = at_least(table_, Table::storage(job.width, job.height) / 8 + 1);
        const Table table(reinterpret_cast<float *>(aligned), job.width, job.height);
        stack.gather(job.window(), level.scale, layers_);
        for (int top = job.top; top < job.top + job.height; top += 8) {
            const Strip strip(job.left, job.width, top, job.top + job.height);
            const PartialRender<Float8> *partial = render(stack, strip, job.start);
            Float8 eight = 0.0f;
            float ninth = 0;
            strip.each_block([&](const Block &block) PSO_INLINE {
                const int x = block.column - job.left, entry = table.entry(x, block.row - job.top);
                if (x == 0) {
                    (eight = 0.0f).store(table.eight + 8 * entry);
                    table.ninth[entry] = ninth = 0;
                }
                Float8 terms[9];
                float ninths[8];
                pixel_terms(partial[block.index], level, block.column, block.row, terms);
                terms[8].store(ninths);
                transpose(terms);
                for (int i = 0; i < 8; ++i) {
                    (eight = eight + terms[i]).store(table.eight + 8 * (entry + i + 1));
                    table.ninth[entry + i + 1] = ninth += ninths[i];
                }
            });
        }
        return table;
    }

    // How much an edit lowers the exact, anti-aliased error.
    Change<double> gain(const Stack &stack, const Level &level, const Edit &edit) {
        const Replacement swap(edit.replaces ? stack[edit.depth] : PreparedShape{},
                               prepare(edit.shape), level);
        stack.gather(swap.area(), 1, layers_);
        Change<double> gain = {};
        for (int top = swap.top; top < swap.bottom && swap.left < swap.right; top += 8) {
            Strip strip(swap.left, swap.right - swap.left, top, swap.bottom);
            strip.spans = around(strip, swap);
            const PartialRender<Float8> *partial = render(stack, strip, edit);
            Change<Float8> sum = {0.0f, 0.0f};
            strip.each_block([&](const Block &block) {
                const Change<Float8> change =
                    partial[block.index].change(swap, level, block.column, block.row, block.x);
                sum.weighted += change.weighted, sum.plain += change.plain;
            });
            gain.weighted -= total(sum.weighted), gain.plain -= total(sum.plain);
        }
        return gain;
    }

private:
    // The spans that hold both shapes of a swap.
    static Spans around(const Strip &strip, const Replacement &swap) {
        Spans both = {1e30f, -1e30f};
        for (const PreparedShape *prepared : {&swap.old, &swap.next}) {
            const Spans own = narrowed(strip.spans, *prepared, strip.y);
            both.left = if_less(own.left, own.right, lesser(both.left, own.left), both.left);
            both.right = if_less(own.left, own.right, greater(both.right, own.right), both.right);
        }
        return both;
    }

    // The gathered layers under and over an edit's place.
    const PartialRender<Float8> *render(const Stack &stack, const Strip &strip, const Edit &edit) {
        PartialRender<Float8> *partial = at_least(partial_, strip.blocks());
        const PartialRender<Float8> blank = {spread<Float8>(stack.background), spread<Float8>({})};
        strip.each_block([&](const Block &block) { partial[block.index] = blank; });
        for (const Layer &layer : layers_) {
            if (edit.replaces && layer.depth == edit.depth) continue;
            const auto side = layer.depth < edit.depth ? &PartialRender<Float8>::below
                                                       : &PartialRender<Float8>::above;
            const Fill fill = layer.prepared.fill;  // copies cannot alias the pixels
            layer.prepared.with_outline([&](const auto outline) PSO_INLINE {
                strip.each_block(layer.prepared, [&](const Block &block) PSO_INLINE {
                    paint(partial[block.index].*side, outline, fill, block.x, block.y);
                });
            });
        }
        return partial;
    }

    // Painted one over another, facets would let the background through along every edge. So a
    // pixel is the mean of those that touch it, each weighted by how much of it they cover.
    const PartialRender<Float8> *render_mesh(const Stack &stack, const Strip &strip) {
        PartialRender<Float8> *partial = at_least(partial_, strip.blocks());
        const PartialRender<Float8> blank = {spread<Float8>({}), spread<Float8>({})};
        strip.each_block([&](const Block &block) { partial[block.index] = blank; });
        for (const Layer &layer : layers_) {
            const Edges<3> edges = layer.prepared.three_edges;
            const Fill fill = layer.prepared.fill;
            const float solid = layer.depth < stack.facets;
            strip.each_block(layer.prepared, [&](const Block &block) PSO_INLINE {
                Float8 weight = 1.0f;
                for (const Float8 &share : Edges<3>::Cover<Float8>(edges, block.x, block.y).share)
                    weight = weight * greater(share, 0.0f);
                Rgba<Float8> &sum = partial[block.index].below;
                partial[block.index].above.a += weight;
                weight = weight * solid;
                sum.r += weight * fill.colour[0], sum.g += weight * fill.colour[1];
                sum.b += weight * fill.colour[2], sum.a += weight;
            });
        }
        strip.each_block([&](const Block &block) {
            PartialRender<Float8> &pixel = partial[block.index];
            // The weights come to less than this only where a facet has been taken away.
            const Float8 all = greater(pixel.above.a, 0.4f);
            pixel.below =
                over(pixel.below * (Float8(1.0f) / all), spread<Float8>(stack.background));
        });
        return partial;
    }

    std::vector<Layer> layers_;
    std::vector<PartialRender<Float8>> partial_;
    std::vector<Float8> table_;
};

}  // namespace psolisa
