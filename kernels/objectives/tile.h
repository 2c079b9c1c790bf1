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
    // For shading. In single precision, a small tile's spread would be lost in the row's.
    struct Moments {
        Float8 by_x;            // each lane times its x
        double w, w_x, w_xx;  // the solid weight, and that times x and its square
    };

    Float8 *sums;
    Moments *moments;  // or none
    int width, height;
    float scale;

    PSO_FN Float8 *row(int y) const { return sums + size_t(y) * (width + 2); }

    PSO_FN void fill_row(const Level &level, int y, float solid_alpha) const {
        Float8 sum = 0.0f, *to = row(y);
        Moments moment = {0.0f, 0, 0, 0}, *moments_to = moments ? moments + (to - sums) : nullptr;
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
            const float at = float(x) + 0.5f - middle();
            moment.by_x += Float8::load(terms) * at;
            moment.w += w, moment.w_x += double(w) * at, moment.w_xx += double(w) * at * at;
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
        double w = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;  // of the solid weight

        PSO_FN void add(const Totals &other, float sign) {
            sum += other.sum * sign, by_x += other.by_x * sign, by_y += other.by_y * sign;
            w += other.w * sign, x += other.x * sign, y += other.y * sign;
            xx += other.xx * sign, xy += other.xy * sign, yy += other.yy * sign;
        }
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
            if (moments) add_moments(y, x, share, part, about, totals);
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
    PSO_FN void add_moments(int y, float x, float share, Float8 part, Point about,
                            Totals &totals) const {
        x = clamp(x, 0.0f, float(width));
        const Moments &a = moments[row(y) - sums + int(x)], &b = (&a)[1];
        const float t = x - float(int(x)), left = about.x - middle(),
                    down = float(y) + 0.5f - about.y;
        totals.by_x += (a.by_x + (b.by_x - a.by_x) * t) * share - part * left;
        totals.by_y += part * down;
        const double w = (a.w + (b.w - a.w) * t) * share,
                     w_x = (a.w_x + (b.w_x - a.w_x) * t) * share;
        const double across = w_x - left * w;
        totals.w += w, totals.x += across, totals.y += w * down;
        totals.xx += (a.w_xx + (b.w_xx - a.w_xx) * t) * share - left * (w_x + across);
        totals.xy += across * down, totals.yy += w * down * down;
    }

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
    template <class Corner>
    PSO_FN TileFit fit(const Corner *corners, int count, Shade &shade) const {
        const Point origin = on_level(corners[0]);
        RowSums::Totals totals;
        Point from = origin;
        for (int k = count - 1; k >= 0; --k) {
            const Point to = on_level(corners[k]);
            sums.add_side(to, from, origin, totals);
            from = to;
        }
        return fit(totals, origin, shade);
    }

    PSO_FN TileFit fit(const RowSums::Totals &totals, Point about, Shade &shade) const {
        TileFit fit = flat(totals.sum);
        shade = {about, {1, 0}, {}};
        if (rules.shade && fit.solid)
            fit.error -= lesser(fit.error, shading_gain(totals, shade));
        return fit;
    }

    // From one side of the polygon to the other, or as far as its colours can go.
    template <class Corner>
    PSO_FN Gradient gradient(const Corner *corners, int count, const TileFit &fit,
                             const Shade &shade) const {
        float low = 1e30f, high = -1e30f;
        for (int k = 0; k < count; ++k) {
            const float along = shade.along(on_level(corners[k]));
            low = lesser(low, along), high = greater(high, along);
        }
        low = -within_gamut(-low, -1, fit, shade), high = within_gamut(high, 1, fit, shade);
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

    // How far one way the channels stay between 0 and 1, with the steepest counting most. Clipping
    // an end's colour instead would flatten the whole gradient.
    static PSO_FN float within_gamut(float end, float way, const TileFit &fit, const Shade &shade) {
        float sum = 1e-12f * end, weights = 1e-12f;
        for (int i = 0; i < 3; ++i) {
            const float slope = way * shade.slope[i], steepness = fabsf(slope);
            const float room = greater(slope > 0 ? 1 - fit.colour[i] : fit.colour[i], 0.0f);
            sum += steepness * lesser(steepness * end, room), weights += steepness * steepness;
        }
        return sum / weights;
    }

    // One direction serves all three channels: the leading eigenvector of spread^-1 B' B, where B
    // holds how each channel varies with x and with y. Its eigenvalue is the error that is saved.
    PSO_FN float shading_gain(const RowSums::Totals &totals, Shade &shade) const {
        float s[8], x[8], y[8];
        totals.sum.store(s), totals.by_x.store(x), totals.by_y.store(y);
        if (!(s[0] > 1e-3f && totals.w > 1e-3)) return 0;
        // The sums put each cell at its centre, but a gradient also changes within it.
        const double k = 1 / totals.w, mean_x = totals.x * k, mean_y = totals.y * k, own = 1.0 / 12;
        const Point offset = {float(mean_x), float(mean_y)};
        const Spread v = {float(totals.xx * k - mean_x * mean_x + own),
                          float(totals.xy * k - mean_x * mean_y),
                          float(totals.yy * k - mean_y * mean_y + own)};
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
