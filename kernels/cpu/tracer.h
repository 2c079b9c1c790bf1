// One thread's pass down and back up the stack, which tells how the error depends on each triangle.
#pragma once

#include <algorithm>

#include "cpu/strip.h"
#include "paint/descent.h"

namespace psolisa {

// What one strip adds to a triangle's total.
template <class T> struct Share {
    int depth;
    T value;
};

class Tracer {
public:
    // The background's slopes come last, at the depth after the top triangle.
    void slopes(const Stack &stack, const Triangle *triangles, const Level &level,
                const Strip &strip, std::vector<Share<Slopes>> &shares) {
        Rgba<Wide> *pixels = descend(stack, level, strip);

        // From here a pixel holds the error's slope in r, g and b. Its fourth number is that slope
        // dotted with the picture so far, which is all that the way up needs of the layers below.
        Rgba<float> ground = stack.background;
        ground.a -= 1;
        Wide backdrop[3] = {0.0f, 0.0f, 0.0f};
        strip.each_block([&](const Block &block) {
            Rgba<Wide> &pixel = pixels[block.index];
            const Wide through = pixel.a;
            pixel = miss(pixel, stack, level, block) *
                    (level.weight<Wide>(block.column, block.row) * 2.0f);
            pixel.a = dot(pixel, spread<Wide>(ground));
            backdrop[0] += through * pixel.r, backdrop[1] += through * pixel.g,
                backdrop[2] += through * pixel.b;
        });

        shares.clear();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const int depth = layers_[i].depth;
            shares.push_back({depth, ascend(i, triangles[depth], level.scale, strip, pixels)});
        }
        shares.push_back(
            {stack.size(), {{}, {total(backdrop[0]), total(backdrop[1]), total(backdrop[2])}, 0}});
    }

    // How much the error would rise without each triangle.
    void worth(const Stack &stack, const Level &level, const Strip &strip,
               std::vector<Share<float>> &shares) {
        Rgba<Wide> *misses = descend(stack, level, strip),
                   *below = at_least(below_, strip.blocks());
        strip.each_block([&](const Block &block) {
            misses[block.index] = miss(misses[block.index], stack, level, block);
            below[block.index] = spread<Wide>(stack.background);
        });
        shares.clear();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Shape shape = layers_[i].shape;
            const Wide *through = tape_.data() + marks_[i].start;
            Wide rise = 0.0f;
            strip.each_block(marks_[i].spans, [&](const Block &block) {
                const Rgba<Wide> before = below[block.index];
                paint(below[block.index], shape, block.x, block.y);
                const Rgba<Wide> undo = (before - below[block.index]) * *through++;
                rise += (dot(undo, misses[block.index]) * 2.0f + dot(undo, undo)) *
                        level.weight<Wide>(block.column, block.row);
            });
            shares.push_back({layers_[i].depth, total(rise)});
        }
    }

private:
    // Composites top down, taping the transmittance above each layer. The pixels returned hold the
    // triangles' colour, and in place of alpha the transmittance of them all.
    Rgba<Wide> *descend(const Stack &stack, const Level &level, const Strip &strip) {
        stack.gather(strip.box(), level.scale, layers_);
        Rgba<Wide> *pixels = at_least(pixels_, strip.blocks());
        std::fill_n(pixels, strip.blocks(), spread<Wide>({0, 0, 0, 1}));
        at_least(marks_, layers_.size());
        size_t taped = 0;
        for (size_t i = layers_.size(); i-- > 0;) {
            const Shape shape = layers_[i].shape;
            marks_[i] = {narrowed(strip.spans, shape, strip.y), taped};
            Wide *tape = at_least(tape_, taped + strip.blocks()) + taped;
            strip.each_block(marks_[i].spans, [&](const Block &block) {
                Rgba<Wide> &pixel = pixels[block.index];
                const Wide through = *tape++ = pixel.a;
                const Wide seen =
                    Coverage<Wide>(shape, block.x, block.y).all() * shape.opacity * through;
                pixel = {pixel.r + seen * shape.colour[0], pixel.g + seen * shape.colour[1],
                         pixel.b + seen * shape.colour[2], through - seen};
            });
            taped = tape - tape_.data();
        }
        return pixels;
    }

    static PSO_FN Rgba<Wide> miss(Rgba<Wide> descended, const Stack &stack, const Level &level,
                                  const Block &block) {
        descended.a = Wide(1.0f) - descended.a;
        return over(descended, spread<Wide>(stack.background)) -
               level.colour<Wide>(block.column, block.row);
    }

    Slopes ascend(size_t layer, const Triangle &triangle, float scale, const Strip &strip,
                  Rgba<Wide> *pixels) const {
        const Shape shape = layers_[layer].shape;
        const Wide *tape = tape_.data() + marks_[layer].start;
        Wide red = 0.0f, green = 0.0f, blue = 0.0f, opacity = 0.0f;
        Wide pull[3] = {0.0f, 0.0f, 0.0f}, moment[3] = {0.0f, 0.0f, 0.0f};
        strip.each_block(marks_[layer].spans, [&](const Block &block) {
            Rgba<Wide> &pixel = pixels[block.index];
            const Coverage<Wide> coverage(shape, block.x, block.y);
            const Wide through = *tape++, covered = coverage.all(), seen = through * covered;
            const Wide contrast = (pixel.r * shape.colour[0] + pixel.g * shape.colour[1]) +
                                  (pixel.b * shape.colour[2] - pixel.a);
            red += seen * pixel.r, green += seen * pixel.g, blue += seen * pixel.b;
            opacity += seen * contrast;
            pixel.a += covered * shape.opacity * contrast;
            const Wide force = if_less(0.0f, covered, through * contrast);
            for (int k = 0; k < 3; ++k) {
                const Wide on_edge = if_less(coverage.edge[k], 1.0f, force);
                pull[k] += on_edge;
                moment[k] += on_edge * (block.x * shape.b[k] - shape.a[k] * block.y);
            }
        });

        Slopes slopes = {{}, {total(red), total(green), total(blue)}, total(opacity)};
        for (int k = 0; k < 3; ++k) {
            // An edge is a lever: its two ends share the pull by where along it the pull acts.
            const Point along = {shape.b[k], -shape.a[k]};
            const float whole = total(pull[k]), from = dot(along, triangle.corner[k]) * scale;
            const float far =
                (total(moment[k]) - whole * from) / (dot(along, triangle.side(k)) * scale);
            slopes.end[k][0] = (whole - far) * shape.opacity * scale;
            slopes.end[k][1] = far * shape.opacity * scale;
            slopes.colour[k] *= shape.opacity;
        }
        return slopes;
    }

    struct Mark {
        Spans spans;
        size_t start;  // on the tape
    };

    std::vector<Layer> layers_;
    std::vector<Mark> marks_;
    std::vector<Rgba<Wide>> pixels_, below_;
    std::vector<Wide> tape_;
};

}  // namespace psolisa
