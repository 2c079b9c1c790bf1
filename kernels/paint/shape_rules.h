// The rules that every shape keeps: opacity, palette, width, angles, size and frame.
#pragma once

#include "shapes/families.h"

namespace psolisa {

struct ShapeRules {
    float min_opacity, max_opacity;
    Limits limits;
    int palette_size;  // zero allows any colour
};

PSO_FN void snap_to_palette(float *colour, const float *palette, int size) {
    float least = 4;
    const float *nearest = palette;
    for (const float *entry = palette; entry < palette + 3 * size; entry += 3) {
        const float r = entry[0] - colour[0], g = entry[1] - colour[1], b = entry[2] - colour[2];
        const float distance = r * r + g * g + b * b;
        if (distance < least) least = distance, nearest = entry;
    }
    for (int k = 0; k < 3; ++k) colour[k] = nearest[k];
}

// Scales a shape in place to a size that is allowed and fits the frame, then slides it inside.
template <class Family> PSO_FN void bound(Shape &shape, const Limits &limits) {
    const bool stroke = shape.kind() == Kind::line || shape.kind() == Kind::curve;
    const float pen = stroke ? limits.stroke_width : 0;  // this much does not scale
    const auto ratio = [&](float wanted, float now) {
        return greater(wanted - pen, 1e-3f) / greater(now - pen, 1e-3f);
    };
    const Box &frame = limits.frame;
    Box box = Family::bounds(shape);
    const float extent = Family::extent(shape);
    const float scale = lesser(ratio(clamp(extent, limits.min_size, limits.max_size), extent),
                               lesser(ratio(frame.right - frame.left, box.right - box.left),
                                      ratio(frame.bottom - frame.top, box.bottom - box.top)));
    if (scale != 1) {
        const Point centre = Point{box.left + box.right, box.top + box.bottom} * 0.5f;
        Family::transform(shape, scale, centre * (1 - scale));
        if (pen > 0) shape.geometry[6] = pen;
        box = Family::bounds(shape);
    }
    Family::transform(shape, 1,
                      {clamp(0.0f, frame.left - box.left, frame.right - box.right),
                       clamp(0.0f, frame.top - box.top, frame.bottom - box.bottom)});
}

// Makes a shape keep every rule.
template <class Family>
PSO_FN void confine(Shape &shape, const ShapeRules &shape_rules, const float *palette) {
    for (float &channel : shape.colour) channel = clamp(channel, 0.0f, 1.0f);
    if (shape_rules.palette_size) snap_to_palette(shape.colour, palette, shape_rules.palette_size);
    shape.opacity = clamp(shape.opacity, shape_rules.min_opacity, shape_rules.max_opacity);
    Family::confine(shape, shape_rules.limits);
    if (shape_rules.limits.bounded) bound<Family>(shape, shape_rules.limits);
}

}  // namespace psolisa
