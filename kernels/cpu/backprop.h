// One thread's pass down and back up the stack (paint/gradient.h), a strip at a time.
#pragma once

#include <algorithm>

#include "cpu/strip.h"
#include "paint/gradient.h"

namespace psolisa {

// What one strip adds to a shape's total.
template <class T> struct Contribution {
    int depth;
    T value;
};

class Backprop {
public:
    // The background's sums come last, at the depth after the top shape.
    void gradient_sums(const Stack &stack, const Level level, const Strip &strip,
               std::vector<Contribution<GradientSums<float>>> &parts) {
        Rgba<Float8> *pixels = go_down(stack, level, strip);
        GradientSums<Float8> backdrop = {};
        const Rgba<float> background = stack.background;  // copies cannot alias the pixels
        strip.each_block([&](const Block &block) {
            begin_upward(pixels[block.index], background, level, block.column, block.row,
                       backdrop);
        });
        parts.clear();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Fill fill = layers_[i].prepared.fill;
            const Float8 *through = tape_.data() + entries_[i].start;
            layers_[i].prepared.with_outline([&](const auto outline) PSO_INLINE {
                GradientSums<Float8> sums = {};
                strip.each_block(entries_[i].spans, [&](const Block &block) PSO_INLINE {
                    upward_step(pixels[block.index], outline, fill, *through++, block.x, block.y,
                                sums);
                });
                parts.push_back({layers_[i].depth, totals(sums)});
            });
        }
        parts.push_back({stack.size(), totals(backdrop)});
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
        parts.clear();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Fill fill = layers_[i].prepared.fill;
            const Float8 *through = tape_.data() + entries_[i].start;
            Float8 loss = 0.0f;
            layers_[i].prepared.with_outline([&](const auto outline) PSO_INLINE {
                strip.each_block(entries_[i].spans, [&](const Block &block) PSO_INLINE {
                    loss += loss_without(below[block.index], residuals[block.index], outline, fill,
                                   *through++, block.x, block.y) *
                            level.weight<Float8>(block.column, block.row);
                });
            });
            parts.push_back({layers_[i].depth, total(loss)});
        }
    }

private:
    // Composites top down, taping the transmittance above each layer.
    Rgba<Float8> *go_down(const Stack &stack, const Level &level, const Strip &strip) {
        stack.gather(strip.box(), level.scale, layers_);
        Rgba<Float8> *pixels = at_least(pixels_, strip.blocks());
        std::fill_n(pixels, strip.blocks(), spread<Float8>({0, 0, 0, 1}));
        at_least(entries_, layers_.size());
        size_t taped = 0;
        for (size_t i = layers_.size(); i-- > 0;) {
            const Fill fill = layers_[i].prepared.fill;
            entries_[i] = {narrowed(strip.spans, layers_[i].prepared, strip.y), taped};
            Float8 *tape = at_least(tape_, taped + strip.blocks()) + taped;
            layers_[i].prepared.with_outline([&](const auto outline) PSO_INLINE {
                strip.each_block(entries_[i].spans, [&](const Block &block) PSO_INLINE {
                    *tape++ = pixels[block.index].a;
                    composite_under(pixels[block.index], fill, coverage(outline, block.x, block.y));
                });
            });
            taped = tape - tape_.data();
        }
        return pixels;
    }

    static PSO_FN GradientSums<float> totals(const GradientSums<Float8> &lanes) {
        GradientSums<float> sums;
        for (int k = 0; k < sums.count; ++k) sums.sum[k] = total(lanes.sum[k]);
        return sums;
    }

    struct TapeEntry {
        Spans spans;
        size_t start;  // on the tape
    };

    std::vector<Layer> layers_;
    std::vector<TapeEntry> entries_;
    std::vector<Rgba<Float8>> pixels_, below_;
    std::vector<Float8> tape_;
};

}  // namespace psolisa
