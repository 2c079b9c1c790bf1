// The best fill for a facet or a cell, flat or shaded, and the error that it leaves.
#pragma once

#include "paint/pixel.h"
#include "paint/shape_rules.h"

namespace psolisa {

// It mirrors TileRules in psolisa/search/tiling.py. Lengths are in the vertices' units.
struct TileRules {
    int width, height;
    float across, down;  // working pixels to a unit
    float min_sine, min_size, max_size;
    float solid_alpha;  // the picture's highest, which counts as solid
    int palette_size;
    int cut_out;  // 1 if tiles may be holes
    int shade;    // 1 if each has a linear gradient
};

// It mirrors FIT in the same file.
struct TileFit {
    float error;
    float violation;  // 0 if it keeps the limits on angle and size
    float colour[3];
    int solid;  // or else it is a hole in a cut-out
};

// Sums along each row of a level, from which a tile's colour and variance follow. The lanes are
// the solid weight, that times red, green, blue and their squared length, and the clear weight.
// Colours are straight, and less a half, which keeps the sums small.
struct RowSums {
    Float8 *sums;
    Float8 *moments;  // the same, each term times its x. Only shading needs them
    int width, height;
    float scale;

    PSO_FN Float8 *row(int y) const { return sums + size_t(y) * (width + 2); }

    PSO_FN void fill_row(const Level &level, int y, float solid_alpha) const {
        Float8 sum = 0.0f, *to = row(y), moment = 0.0f;
        Float8 *moments_to = moments ? moments + (to - sums) : nullptr;
        for (int x = 0; x < width; ++x) {
            const Rgba<float> p = level.colour<float>(x, y);
            const float weight = level.weight<float>(x, y), k = 1 / greater(p.a, 1e-6f);
            const float r = p.r * k - 0.5f, g = p.g * k - 0.5f, b = p.b * k - 0.5f;
            const float w = weight * lesser(p.a / solid_alpha, 1.0f);
            const float terms[8] = {w,         w * r, w * g, w * b, w * (r * r + g * g + b * b),
                                    weight - w};
            to[x] = sum;
            sum += Float8::load(terms);
            if (!moments) continue;
            moments_to[x] = moment;
            moment += Float8::load(terms) * (float(x) + 0.5f - middle());
        }
        to[width] = to[width + 1] = sum;
        if (moments) moments_to[width] = moments_to[width + 1] = moment;
    }

    PSO_FN float middle() const { return 0.5f * float(width); }

    // One cell's terms, interpolated between their centres.
    PSO_FN Float8 at(Point p) const {
        const float x = clamp(p.x, 0.5f, float(width) - 0.5f);
        const float y = clamp(p.y - 0.5f, 0.0f, float(height - 1));
        const auto in_row = [&](int index) PSO_INLINE {
            return up_to(row(index), x + 0.5f) - up_to(row(index), x - 0.5f);
        };
        const Float8 upper = in_row(int(y));
        return upper + (in_row(lesser(int(y) + 1, height - 1)) - upper) * (y - float(int(y)));
    }

    // The sums, and for shading their moments about a point.
    struct Totals {
        Float8 sum = 0.0f, by_x = 0.0f, by_y = 0.0f;
    };

    // Adds what lies left of a side that runs down, or takes away that of one that runs up. Round a
    // clockwise polygon, that leaves its inside.
    PSO_FN void add_side(Point from, Point to, Point about, Totals &totals) const {
        const float sign = to.y > from.y ? 1.0f : -1.0f;
        const Point top = sign > 0 ? from : to, bottom = sign > 0 ? to : from;
        const float slope = (bottom.x - top.x) / greater(bottom.y - top.y, 1e-12f);
        const float end = lesser(bottom.y, float(height));
        float start = greater(top.y, 0.0f);
        for (int y = int(start); start < end; ++y) {
            const float stop = lesser(float(y + 1), end), share = sign * (stop - start);
            const float x = top.x + slope * (0.5f * (start + stop) - top.y);
            const Float8 part = up_to(row(y), x) * share;
            totals.sum += part, start = stop;
            if (!moments) continue;
            totals.by_x += up_to(moments + (row(y) - sums), x) * share - part * (about.x - middle());
            totals.by_y += part * (float(y) + 0.5f - about.y);
        }
    }

    // Over a triangle. Each row counts for the height that the triangle has in it.
    PSO_FN Float8 over(Point a, Point b, Point c) const {
        const auto order = [](Point &p, Point &q) {
            const Point first = q.y < p.y ? q : p, second = q.y < p.y ? p : q;
            p = first, q = second;
        };
        order(a, b), order(b, c), order(a, b);
        const float slope = (c.x - a.x) / greater(c.y - a.y, 1e-12f);
        const Point opposite = {a.x + slope * (b.y - a.y), b.y};
        const Float8 sum = between(a, a.x, b, slope) + between(b, opposite.x, c, slope);
        return b.x > opposite.x ? sum : Float8(0.0f) - sum;
    }

private:
    PSO_FN Float8 up_to(const Float8 *cells, float x) const {
        x = clamp(x, 0.0f, float(width));
        const int cell = int(x);
        return cells[cell] + (cells[cell + 1] - cells[cell]) * Float8(x - float(cell));
    }

    // Up to the side from `top` to `bottom`, less up to the line that starts level with it.
    PSO_FN Float8 between(Point top, float other_x, Point bottom, float other_slope) const {
        const float slope = (bottom.x - top.x) / greater(bottom.y - top.y, 1e-12f);
        const float end = lesser(bottom.y, float(height));
        Float8 sum = 0.0f;
        float from = top.y;
        for (int y = int(from); from < end; ++y) {
            const float to = lesser(float(y + 1), end), down = 0.5f * (from + to) - top.y;
            const Float8 *cells = row(y);
            sum +=
                (up_to(cells, top.x + slope * down) - up_to(cells, other_x + other_slope * down)) *
                Float8(to - from);
            from = to;
        }
        return sum;
    }
};

// How a tile's colour changes about its mean, in the cells of a level.
struct Shade {
    Point centre, direction;
    float slope[3];

    PSO_FN float along(Point p) const { return dot(p - centre, direction); }
};

struct TileCosts {
    // For a pixel on the wrong side of a cut-out's outline. No colour can be as wrong as this.
    static constexpr float outline_error = 1;

    RowSums sums;
    TileRules rules;
    const float *palette;

    template <class Corner> PSO_FN Point on_level(const Corner &p) const {
        return {float(p.x) * (rules.across * sums.scale), float(p.y) * (rules.down * sums.scale)};
    }

    // The best flat fill for these sums.
    PSO_FN TileFit flat(Float8 totals) const {
        float s[8];
        totals.store(s);
        const float solid = greater(s[0], 1e-9f), k = 1 / solid;
        TileFit fit = {
            greater(s[4] - (s[1] * s[1] + s[2] * s[2] + s[3] * s[3]) * k, 0.0f), 0, {}, 1};
        for (int i = 0; i < 3; ++i) fit.colour[i] = s[1 + i] * k + 0.5f;
        if (rules.palette_size) {
            snap_to_palette(fit.colour, palette, rules.palette_size);
            for (int i = 0; i < 3; ++i) {
                const float miss = s[1 + i] * k + 0.5f - fit.colour[i];
                fit.error += solid * miss * miss;
            }
        }
        fit.solid = !rules.cut_out || s[5] <= solid;
        fit.error += outline_error * lesser(s[5], solid);
        return fit;
    }

    // Of a convex polygon whose corners, in the rules' units, go clockwise.
    template <class Corner> PSO_FN TileFit fit(const Corner *corners, int count, Shade &shade) const {
        const Point origin = on_level(corners[0]);
        RowSums::Totals totals;
        Point from = origin;
        for (int k = count - 1; k >= 0; --k) {
            const Point to = on_level(corners[k]);
            sums.add_side(to, from, origin, totals);
            from = to;
        }
        TileFit fit = flat(totals.sum);
        shade = {origin, {1, 0}, {}};
        if (rules.shade && fit.solid)
            fit.error -= lesser(fit.error, shading_gain(totals, spread_of(corners, count), shade));
        return fit;
    }

    // From one side of the polygon to the other, so that its colours are those of its corners.
    template <class Corner>
    PSO_FN Gradient gradient(const Corner *corners, int count, const TileFit &fit,
                             const Shade &shade) const {
        float low = 1e30f, high = -1e30f;
        for (int k = 0; k < count; ++k) {
            const float along = shade.along(on_level(corners[k]));
            low = lesser(low, along), high = greater(high, along);
        }
        const auto in_units = [&](float along) {
            const Point p = shade.centre + shade.direction * along;
            return Point{p.x / (rules.across * sums.scale), p.y / (rules.down * sums.scale)};
        };
        Gradient gradient = {in_units(low), in_units(high), {}, {}};
        for (int i = 0; i < 3; ++i) {
            gradient.first[i] = clamp(fit.colour[i] + shade.slope[i] * low, 0.0f, 1.0f);
            gradient.last[i] = clamp(fit.colour[i] + shade.slope[i] * high, 0.0f, 1.0f);
        }
        return gradient;
    }

private:
    struct Spread {
        float xx, xy, yy;
    };

    // The covariance of a polygon's points. The weights are taken to be even across it.
    template <class Corner> PSO_FN Spread spread_of(const Corner *corners, int count) const {
        const Point origin = on_level(corners[0]);
        Point mean = {0, 0}, a = on_level(corners[1]) - origin;
        float area = 1e-9f, xx = 0, xy = 0, yy = 0;
        for (int k = 2; k < count; ++k) {
            const Point b = on_level(corners[k]) - origin, both = a + b;
            const float part = greater(cross(a, b), 0.0f);
            area += part, mean = mean + both * (part / 3);
            xx += part * (a.x * a.x + b.x * b.x + both.x * both.x);
            xy += part * (a.x * a.y + b.x * b.y + both.x * both.y);
            yy += part * (a.y * a.y + b.y * b.y + both.y * both.y);
            a = b;
        }
        // The sums take each cell to lie at its centre, which spreads them a little more.
        const float k = 1 / (12 * area), own = 1.0f / 12;
        mean = mean * (1 / area);
        return {xx * k - mean.x * mean.x + own, xy * k - mean.x * mean.y,
                yy * k - mean.y * mean.y + own};
    }

    // One direction serves all three channels: the leading eigenvector of spread^-1 B' B, where B
    // holds how each channel varies with x and with y. Its eigenvalue is the error that is saved.
    PSO_FN float shading_gain(const RowSums::Totals &totals, Spread v, Shade &shade) const {
        float s[8], x[8], y[8];
        totals.sum.store(s), totals.by_x.store(x), totals.by_y.store(y);
        if (!(s[0] > 1e-3f)) return 0;
        const Point offset = {x[0] / s[0], y[0] / s[0]};
        Point b[3];
        Spread m = {0, 0, 0};
        for (int i = 0; i < 3; ++i) {
            b[i] = Point{x[1 + i], y[1 + i]} - offset * s[1 + i];
            m.xx += b[i].x * b[i].x, m.xy += b[i].x * b[i].y, m.yy += b[i].y * b[i].y;
        }
        const float p = v.yy * m.xx - v.xy * m.xy, q = v.yy * m.xy - v.xy * m.yy;
        const float r = v.xx * m.xy - v.xy * m.xx, t = v.xx * m.yy - v.xy * m.xy;
        const float half = 0.5f * (p - t), root = sqrtf(greater(half * half + q * r, 0.0f));
        const Point way = half > 0 ? Point{half + root, r} : Point{q, root - half};
        const Point d = unit(way * (1 / (fabsf(way.x) + fabsf(way.y) + 1e-30f)));
        const float spread = s[0] * (v.xx * d.x * d.x + 2 * v.xy * d.x * d.y + v.yy * d.y * d.y);
        shade.centre = shade.centre + offset, shade.direction = d;
        float gain = 0;
        for (int i = 0; i < 3; ++i) {
            shade.slope[i] = dot(b[i], d) / spread;
            gain += shade.slope[i] * dot(b[i], d);
        }
        return gain;
    }
};

}  // namespace psolisa
