// One thread's pass down and back up the stack (paint/derivatives.h), a strip at a time.
#pragma once

#include <algorithm>
#include <type_traits>

#include "cpu/footprint.h"
#include "cpu/stack.h"
#include "paint/derivatives.h"

namespace psolisa {

// What one strip adds to a shape's total.
template <class T> struct Contribution {
    int depth;
    T value;
};

// A stroke in one block, with the nearest points that the way down has already found.
struct TapedStroke {
    const StrokeOutline &stroke;
    Float8 t;

    template <class F> struct Cover : StrokeOutline::Cover<F> {
        PSO_FN Cover(const TapedStroke &taped, F x, F y)
            : StrokeOutline::Cover<F>(taped.stroke, x, y, taped.t) {}
        PSO_FN void add_derivatives(const TapedStroke &taped, F force, F x, F y, F *sums) const {
            StrokeOutline::Cover<F>::add_derivatives(taped.stroke, force, x, y, sums);
        }
    };
};

template <class Outline> constexpr bool is_stroke =
    std::is_same_v<std::decay_t<Outline>, StrokeOutline>;

class Backprop {
public:
    // The background's sums come last, at the depth after the top shape.
    void derivative_sums(const Stack &stack, const Level level, const Strip &strip,
                         std::vector<Contribution<DerivativeSums<float>>> &parts) {
        Rgba<Float8> *pixels = go_down(stack, level, strip);
        DerivativeSums<Float8> backdrop = {};
        const Rgba<float> background = stack.background;  // copies cannot alias the pixels
        strip.each_block([&](const Block &block) {
            begin_upward(pixels[block.index], background, level, block.column, block.row, backdrop);
        });
        // Another thread's list lies beside this one, and each push_back would stall them both.
        parts.resize(layers_.size() + 1);
        Contribution<DerivativeSums<float>> *next = parts.data();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Fill fill = layers_[i].prepared.fill;
            layers_[i].prepared.with_outline([&](const auto outline) PSO_INLINE {
                DerivativeSums<Float8> sums = {};
                replay(i, outline,
                       [&](auto &part, int index, Point first, Float8 through) PSO_INLINE {
                           upward_step(pixels[index], part, fill, through, Float8::ramp() + first.x,
                                       Float8(first.y), sums);
                       });
                *next++ = {layers_[i].depth, totals(sums)};
            });
        }
        *next = {stack.size(), totals(backdrop)};
    }

    // How much the error would rise without each shape.
    void worth(const Stack &stack, const Level level, const Strip &strip,
               std::vector<Contribution<float>> &parts) {
        Rgba<Float8> *residuals = go_down(stack, level, strip),
                     *below = at_least(below_, strip.blocks());
        strip.each_block([&](const Block &block) {
            Rgba<Float8> &pixel = residuals[block.index];
            pixel = residual_of(pixel, stack.background, level, block.column, block.row);
            below[block.index] = spread<Float8>(stack.background);
        });
        parts.resize(layers_.size());
        Contribution<float> *next = parts.data();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Fill fill = layers_[i].prepared.fill;
            Float8 loss = 0.0f;
            layers_[i].prepared.with_outline([&](const auto outline) PSO_INLINE {
                replay(i, outline,
                       [&](auto &part, int index, Point first, Float8 through) PSO_INLINE {
                           loss += loss_without(below[index], residuals[index], part, fill, through,
                                                Float8::ramp() + first.x, Float8(first.y)) *
                                   level.weight<Float8>(int(first.x), int(first.y));
                       });
            });
            *next++ = {layers_[i].depth, total(loss)};
        }
    }

private:
    // A layer's part of the tape: the blocks on its edge, and then those inside it.
    struct Stretch {
        size_t edge, inside, end;
    };

    // Composites top down, taping the transmittance above each layer.
    Rgba<Float8> *go_down(const Stack &stack, const Level &level, const Strip &strip) {
        stack.gather(strip.box(), level.scale, layers_);
        Rgba<Float8> *pixels = at_least(pixels_, strip.blocks());
        Point *centres = at_least(centres_, strip.blocks());
        strip.each_block([&](const Block &block) {
            pixels[block.index] = spread<Float8>({0, 0, 0, 1});
            centres[block.index] = {block.column + 0.5f, block.row + 0.5f};
        });
        Stretch *stretches = at_least(stretches_, layers_.size());
        size_t taped = 0;
        for (size_t i = layers_.size(); i-- > 0; stretches[i].end = taped) {
            const PreparedShape &prepared = layers_[i].prepared;
            const Fill fill = prepared.fill;
            int *indices = at_least(indices_, taped + strip.blocks() + Strip::list_overrun);
            Float8 *tape = at_least(tape_, taped + strip.blocks());
            const bool stroke = prepared.form == PreparedShape::Form::stroke;
            Float8 *nearest = stroke ? at_least(nearest_, taped + strip.blocks()) : nullptr;
            const auto pass = [&](const auto &part, const int *next, const int *end) PSO_INLINE {
                for (; next < end; ++next) {
                    const int index = *next;
                    const Float8 x = Float8::ramp() + centres[index].x, y = centres[index].y;
                    const typename std::decay_t<decltype(part)>::template Cover<Float8> cover(part,
                                                                                              x, y);
                    indices[taped] = index, tape[taped] = pixels[index].a;
                    composite_under(pixels[index], fill, cover.all);
                    if constexpr (is_stroke<decltype(part)>) {  // it misses many of its blocks
                        nearest[taped] = cover.t;
                        taped += lanes_less(0.0f, cover.all) != 0;
                    } else {
                        ++taped;
                    }
                }
            };
            prepared.with_outline([&](const auto outline) PSO_INLINE {
                const Footprint print = footprint_of(outline, prepared.box, strip);
                int *first = indices + (stretches[i].edge = taped), *end = first;
                for (int k = 0; k < print.edges; ++k) end = strip.list(print.edge[k], end);
                pass(outline, first, end);
                first = indices + (stretches[i].inside = taped);
                if (print.has_inside) pass(Inside{}, first, strip.list(print.inside, first));
            });
        }
        return pixels;
    }

    // Calls visit(outline or Inside, index, its first pixel's centre, through) for each block that
    // a layer put on the tape.
    template <class Outline, class Visit>
    PSO_FN void replay(size_t layer, const Outline &outline, Visit visit) const {
        const int *indices = indices_.data();
        const Float8 *tape = tape_.data();
        const Point *centres = centres_.data();
        const auto [edge, inside, end] = stretches_[layer];
        const auto step = [&](const auto &part, size_t at) PSO_INLINE {
            visit(part, indices[at], centres[indices[at]], tape[at]);
        };
        for (size_t at = edge; at < inside; ++at) {
            if constexpr (is_stroke<Outline>) step(TapedStroke{outline, nearest_[at]}, at);
            else step(outline, at);
        }
        for (size_t at = inside; at < end; ++at) step(Inside{}, at);
    }

    static PSO_FN DerivativeSums<float> totals(const DerivativeSums<Float8> &lanes) {
        DerivativeSums<float> sums;
        for (int k = 0; k < sums.count; ++k) sums.sum[k] = total(lanes.sum[k]);
        return sums;
    }

    std::vector<Layer> layers_;
    std::vector<Stretch> stretches_;  // for each of those
    std::vector<Point> centres_;      // of each block's first pixel
    std::vector<Rgba<Float8>> pixels_, below_;
    std::vector<Float8> tape_, nearest_;  // the second is for strokes alone
    std::vector<int> indices_;            // of the block at each place on the tape
};

}  // namespace psolisa
