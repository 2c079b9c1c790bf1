// The rules that every triangle keeps: opacity, palette, width and angles.
#pragma once

#include "paint/triangle.h"

namespace psolisa {

struct Style {
    float min_opacity, max_opacity;
    float min_width;    // in working pixels; narrower triangles look like hairlines
    float min_sine;     // of the smallest angle
    int palette_size;   // zero allows any colour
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

PSO_FN bool is_stout(const Triangle &triangle, float min_width, float min_sine) {
    float squares[3];
    for (int k = 0; k < 3; ++k) squares[k] = dot(triangle.side(k), triangle.side(k));
    const float longest = greater(greater(squares[0], squares[1]), squares[2]);
    const float middle = greater(lesser(squares[0], squares[1]),
                                 lesser(greater(squares[0], squares[1]), squares[2]));
    const float area = triangle.twice_area();
    return area * area > longest * greater(min_width * min_width, min_sine * min_sine * middle);
}

// Widens a triangle just enough to be stout. Seen as complex numbers, its corners are
// centre + u w^k + v w^-k with w a third of a turn. |u| + |v| sets its length and |u| - |v| its
// width, so trading v for u widens it in place, until at v = 0 it is equilateral.
PSO_FN void widen(Triangle &triangle, float min_width, float min_sine) {
    if (is_stout(triangle, min_width, min_sine)) return;
    Point *p = triangle.corner;
    const float turn = triangle.twice_area() < 0 ? -0.8660254f : 0.8660254f;
    const Point centre = (p[0] + p[1] + p[2]) * (1.0f / 3);
    const Point half = (p[0] - centre) * 0.5f, base = (p[1] - p[2]) * (turn / 3);
    const Point u = half + Point{base.y, -base.x}, v = half - Point{base.y, -base.x};
    const float size_u = sqrtf(dot(u, u)), size_v = sqrtf(dot(v, v));
    const Point unit_u = size_u > 1e-6f ? u * (1 / size_u) : Point{1, 0};
    const float length = greater(size_u + size_v, 0.7f * min_width);

    float enough = 0, too_much = 1;  // shares of v to keep
    for (int step = 0; step <= 12; ++step) {
        const float keep = step < 12 ? (enough + too_much) / 2 : enough;
        const Point big = unit_u * (length - keep * size_v), small = v * keep;
        const Point tip = big + small, across = Point{small.y - big.y, big.x - small.x} * turn;
        p[0] = centre + tip;
        p[1] = centre - tip * 0.5f + across;
        p[2] = centre - tip * 0.5f - across;
        if (is_stout(triangle, min_width, min_sine)) enough = keep;
        else too_much = keep;
    }
}

// Makes a triangle keep every rule.
PSO_FN void confine(Triangle &triangle, const Style &style, const float *palette) {
    for (float &channel : triangle.colour) channel = clamp(channel, 0.0f, 1.0f);
    if (style.palette_size) snap_to_palette(triangle.colour, palette, style.palette_size);
    triangle.opacity = clamp(triangle.opacity, style.min_opacity, style.max_opacity);
    widen(triangle, style.min_width, style.min_sine);
}

}  // namespace psolisa
