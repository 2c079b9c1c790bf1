// One thread's whole and partial renders, and what is worked out from them.
#pragma once

#include <algorithm>

#include "cpu/footprint.h"
#include "cpu/stack.h"
#include "objectives/shape_search.h"

namespace psolisa {

class Renderer {
public:
    // Paints the whole stack over a strip, then calls visit(block, pixels).
    template <class Visit>
    void draw(const Stack &stack, const Strip &strip, float scale, Visit visit) {
        stack.gather(strip.box(), scale, layers_);
        if (stack.owners) render_pieces(stack, strip);
        else if (stack.facets < 0) render_stack(stack, strip);
        else render_mesh(stack, strip);
        strip.each_block([&](const Block &block) { visit(block, below_[block.index]); });
    }

    // The prefix sums over a job's window. They last until the next call. Here and in `gain`, an
    // edit on top of the stack may be given the `canvas` of its level.
    Table tabulate(const Stack &stack, const Level &level, const Job &job, const Level *canvas) {
        Float8 *aligned = at_least(table_, Table::storage(job.width, job.height) / 8 + 1);
        const Table table(reinterpret_cast<float *>(aligned), job.width, job.height);
        if (!canvas) stack.gather(job.window(), level.scale, layers_);
        for (int top = job.top; top < job.top + job.height; top += 8) {
            const Strip strip(job.left, job.width, top, job.top + job.height);
            const Partial partial = render(stack, strip, job.start, canvas);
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
    Change<double> gain(const Stack &stack, const Level &level, const Edit &edit,
                        const Level *canvas) {
        const Replacement swap(edit.replaces ? stack[edit.depth] : PreparedShape{},
                               prepare(edit.shape), level);
        if (!canvas) stack.gather(swap.area(), 1, layers_);
        Change<double> gain = {};
        for (int top = swap.top; top < swap.bottom && swap.left < swap.right; top += 8) {
            Strip strip(swap.left, swap.right - swap.left, top, swap.bottom);
            strip.spans = around(strip, swap);
            const Partial partial = render(stack, strip, edit, canvas);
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
    // A strip's partial render. Its two sides lie apart, since most work is on one of them.
    struct Partial {
        const Rgba<Float8> *below, *above;

        PSO_FN PartialRender<Float8> operator[](int i) const { return {below[i], above[i]}; }
    };

    // The spans that hold both shapes of a swap.
    static Spans around(const Strip &strip, const Replacement &swap) {
        Spans both = {1e30f, -1e30f};
        for (const PreparedShape *prepared : {&swap.old, &swap.next}) {
            const Spans own = prepared->with_outline([&](const auto &outline) {
                return narrowed(strip.spans, outline, prepared->box, strip.y);
            });
            Spans parts[2] = {own, own};
            if (prepared->form == PreparedShape::Form::stroke)
                prepared->stroke.crossings(own, strip.y, parts[0], parts[1]);
            for (const auto &[left, right] : parts)
                both = {if_less(left, right, lesser(both.left, left), both.left),
                        if_less(left, right, greater(both.right, right), both.right)};
        }
        return both;
    }

    // The gathered layers under and over an edit's place.
    Partial render(const Stack &stack, const Strip &strip, const Edit &edit, const Level *canvas) {
        Rgba<Float8> *below = at_least(below_, strip.blocks()),
                     *above = at_least(above_, strip.blocks());
        const Rgba<Float8> blank = spread<Float8>(stack.background);
        strip.each_block([&](const Block &block) {
            below[block.index] = canvas ? canvas->colour<Float8>(block.column, block.row) : blank;
            above[block.index] = spread<Float8>({});
        });
        if (canvas) return {below, above};
        const Box area = strip.tight_box();
        for (const Layer &layer : layers_) {
            if (!layer.prepared.box.meets(area) || (edit.replaces && layer.depth == edit.depth))
                continue;
            paint_layer(layer, strip, layer.depth < edit.depth ? below : above);
        }
        return {below, above};
    }

    void render_stack(const Stack &stack, const Strip &strip) {
        Rgba<Float8> *pixels = at_least(below_, strip.blocks());
        std::fill_n(pixels, strip.blocks(), spread<Float8>(stack.background));
        for (const Layer &layer : layers_) paint_layer(layer, strip, pixels);
    }

    static PSO_FN void paint_layer(const Layer &layer, const Strip &strip, Rgba<Float8> *pixels) {
        const Fill fill = layer.prepared.fill;  // copies cannot alias the pixels
        each_block_of(layer.prepared, strip,
                      [&](const auto &outline, const Block &block) PSO_INLINE {
                          paint(pixels[block.index], outline, fill, block.x, block.y);
                      });
    }

    // Painted one over another, facets would let the background through along every edge. So a
    // pixel is the mean of those that touch it, each weighted by how much of it they cover.
    void render_mesh(const Stack &stack, const Strip &strip) {
        Rgba<Float8> *sums = at_least(below_, strip.blocks());
        Float8 *weights = at_least(weights_, strip.blocks());
        strip.each_block([&](const Block &block) {
            sums[block.index] = spread<Float8>({}), weights[block.index] = 0.0f;
        });
        for (const Layer &layer : layers_) {
            const Edges<3> edges = layer.prepared.three_edges;
            const float solid = layer.depth < stack.facets;
            const Spans spans = narrowed(strip.spans, edges, layer.prepared.box, strip.y);
            strip.each_block(strip.touching(spans), [&](const Block &block) PSO_INLINE {
                Float8 weight = 1.0f;
                for (const Float8 &share : Edges<3>::Cover<Float8>(edges, block.x, block.y).share)
                    weight = weight * greater(share, 0.0f);
                Rgba<Float8> &sum = sums[block.index];
                weights[block.index] += weight;
                weight = weight * solid;
                const Rgba<Float8> colour = stack.colour_at(layer, block);
                sum.r += weight * colour.r, sum.g += weight * colour.g;
                sum.b += weight * colour.b, sum.a += weight;
            });
        }
        strip.each_block([&](const Block &block) {
            Rgba<Float8> &pixel = sums[block.index];
            // The weights come to less than this only where a facet has been taken away.
            const Float8 all = greater(weights[block.index], 0.4f);
            pixel = over(pixel * (Float8(1.0f) / all), spread<Float8>(stack.background));
        });
    }

    // The pieces of a long stroke overlap at their joints, where only the fullest coverage counts.
    // Those of a polygon lie side by side, as marks in ink mostly do, so their coverage adds up.
    void render_pieces(const Stack &stack, const Strip &strip) {
        Rgba<Float8> *pixels = at_least(below_, strip.blocks());
        Float8 *covered = at_least(weights_, strip.blocks());  // by the block's latest shape
        int *latest = at_least(latest_, strip.blocks());
        strip.each_block([&](const Block &block) {
            pixels[block.index] = spread<Float8>(stack.background), latest[block.index] = -1;
        });
        for (const Layer &layer : layers_) {
            const float opacity = layer.prepared.fill.opacity;
            const bool overlaps = layer.prepared.form == PreparedShape::Form::stroke;
            const int owner = stack.owners[layer.depth];
            each_block_of(layer.prepared, strip, [&](const auto &outline, const Block &block) {
                Rgba<Float8> &pixel = pixels[block.index];
                const Float8 before = latest[block.index] == owner ? covered[block.index] : 0.0f;
                const Float8 own = coverage(outline, block.x, block.y) * opacity;
                const Float8 now = overlaps ? greater(own, before) : lesser(own + before, opacity);
                const Float8 bare = greater(1.0f - (stack.ink ? pixel.a : before), 1e-6f);
                const Float8 alpha = lesser((now - before) / bare, 1.0f);
                pixel = over(stack.colour_at(layer, block) * alpha, pixel);
                covered[block.index] = now, latest[block.index] = owner;
            });
        }
    }

    std::vector<Layer> layers_;
    std::vector<int> latest_;
    std::vector<Rgba<Float8>> below_, above_;
    std::vector<Float8> table_, weights_;
};

}  // namespace psolisa
