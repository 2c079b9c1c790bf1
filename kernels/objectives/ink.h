// What ink is worth to someone who sees it blurred by distance. Lengths are in pen widths.
//
// The error is the sum of squares of the missing ink, blurred. So a mark lowers it by the missing
// ink blurred twice, summed over the mark, less a term for its own ink: look-ups in one plane.
#pragma once

#include "shapes/geometry.h"
#include "swarm/engine.h"

namespace psolisa {

// A sum of Gaussian spots, each Side cells across, with Density cells to a pen's width.
template <int Side, int Density> struct BlurredPlane {
    static constexpr int margin = 10, phases = 32;

    float *cells;  // with a margin on every side
    int pitch;
    const float *spot;  // [phase][Side]: its profile, for each place of its centre between cells

    // By a quadratic spline. Linear look-ups would peak on the cells, and draw lines towards them.
    PSO_FN float at(Point p) const {
        const float x = p.x * Density + margin, y = p.y * Density + margin;
        const int column = int(x), row = int(y);
        const float u = x - float(column), v = y - float(row);
        const auto spline = [](float t, float before, float here, float after) PSO_INLINE {
            return here + 0.5f * ((1 - t) * (1 - t) * (before - here) + t * t * (after - here));
        };
        const float *c = cells + row * pitch + column, *up = c - pitch, *down = c + pitch;
        return spline(v, spline(u, up[-1], up[0], up[1]), spline(u, c[-1], c[0], c[1]),
                      spline(u, down[-1], down[0], down[1]));
    }

    PSO_FN void add(Point p, float amount) const {
        const auto place = [](float at) { return int((at * Density + (margin - 0.5f)) * phases); };
        const int x = place(p.x), y = place(p.y);
        const float *along = spot + x % phases * Side, *down = spot + y % phases * Side;
        float *row = cells + (y / phases + 1 - Side / 2) * pitch + x / phases + 1 - Side / 2;
        for (int i = 0; i < Side; ++i, row += pitch) {
            const Float8 height = amount * down[i];
            for (int k = 0; k < Side; k += 8)
                (Float8::load(row + k) + height * Float8::load(along + k)).store(row + k);
        }
    }
};

// It mirrors `PenRules` in psolisa/styles/ink/pen.py.
struct PenRules {
    int width, height;  // of the paper
    float own_ink;      // what a unit of a mark's ink adds to the look-ups along that mark
    float lift;         // the cost of one more mark
    float line;         // of a unit of length, so that ink is not laid on ink for nothing
    float bending;      // of a turn of one radian, squared
    float arc;          // the length of one of a stroke's arcs
};

// Which way strokes should run in a cell, and how much it matters.
struct Guide {
    Point flow;    // at twice the angle, so that both ways along a line agree. Its length is a cost
    float weight;  // zero where no ink may go
    float tone;    // the share of the paper around it that should be covered
};

struct InkFitness {
    static constexpr int samples = 4;  // of the paper, to a pen's width
    static constexpr float forbidden = -1e3f;

    PenRules rules;
    BlurredPlane<16, 1> missing;
    BlurredPlane<8, 2> crowding;  // the ink, less blurred, so that marks keep evenly apart
    const Guide *guides;
    unsigned char *coats;  // how many marks cover each sample

    PSO_FN bool on_paper(Point p) const {
        return (p.x >= 0.5f) & (p.y >= 0.5f) & (p.x <= float(rules.width) - 0.5f) &
               (p.y <= float(rules.height) - 0.5f);
    }
    PSO_FN Point nearest(Point p) const {
        return Box{0.5f, 0.5f, float(rules.width) - 0.5f, float(rules.height) - 0.5f}.nearest(p);
    }
    PSO_FN const Guide &guide(Point p) const { return guides[int(p.y) * rules.width + int(p.x)]; }
    PSO_FN bool allows(Point p) const { return on_paper(p) && guide(p).weight > 0; }
    PSO_FN int bare(Point p) const {
        return !coats[int(p.y * samples) * rules.width * samples + int(p.x * samples)];
    }

    // For each unit of a mark's ink, where this share of it lands on bare paper.
    PSO_FN float gain(Point p, float fresh) const {
        return fresh * (2 * (missing.at(p) - crowding.at(p)) - fresh * rules.own_ink);
    }

    PSO_FN float fresh_across(Point p, Point heading) const {
        const Point near = across(heading) * 0.125f, far = near * 3;
        return 0.25f * float(bare(p - far) + bare(p - near) + bare(p + near) + bare(p + far));
    }

    PSO_FN float dot_worth(Point p) const {
        if (!allows(p)) return forbidden;
        const float fresh = 0.5f * (fresh_across(p, {0.8f, 0.6f}) + fresh_across(p, {-0.6f, 0.8f}));
        return guide(p).weight * gain(p, fresh);
    }

    // A stroke is a quadratic B-spline. This is the arc that a control point pulls on.
    PSO_FN float arc_worth(const Point *control) const {
        const Point in = (control[0] - control[-1]) * 0.5f, out = (control[1] - control[0]) * 0.5f;
        const Point start = control[0] - in, bend = out - in;
        if (!on_paper(control[0]) || !allows(start) || !allows(control[0] + out)) return forbidden;
        const Point turn = unit(out) - unit(in);
        float sum = 0;
        for (const float t : {0.25f, 0.75f}) {
            const Point p = start + (in * 2 + bend * t) * t, pace = in + bend * t;
            const float stretch = length(pace);
            const Point heading = pace * (1 / greater(stretch, 1e-6f));
            const Point doubled = {2 * heading.x * heading.x - 1, 2 * heading.x * heading.y};
            const Guide &here = guide(p);
            if (!(here.weight > 0)) return forbidden;
            const float astray = length(here.flow) - dot(here.flow, doubled);
            sum +=
                stretch * here.weight * (gain(p, fresh_across(p, heading)) - astray - rules.line);
        }
        return sum - rules.bending * dot(turn, turn);
    }
};

// Moves a few of a stroke's control points, each by its own mixture of two displacements.
struct ArcsObjective {
    static constexpr int most_points = 16;

    const InkFitness &fitness;
    int count;
    Point points[most_points], one[most_points], other[most_points];

    PSO_FN float lower(int) const { return -1; }
    PSO_FN float upper(int) const { return 1; }

    PSO_FN void decode(const float *x, Point *moved) const {
        const float a = clamp(x[0], -1.5f, 1.5f), b = clamp(x[1], -1.5f, 1.5f);
        for (int i = 0; i < count; ++i) moved[i] = points[i] + one[i] * a + other[i] * b;
    }

    PSO_FN float operator()(const float *x) const {
        Point moved[most_points];
        decode(x, moved);
        float cost = 0;
        for (int i = 1; i + 1 < count; ++i) cost -= fitness.arc_worth(moved + i);
        return cost;
    }
};

struct DotObjective {
    const InkFitness &fitness;
    Point start;
    float reach;

    PSO_FN float lower(int) const { return -1; }
    PSO_FN float upper(int) const { return 1; }
    PSO_FN Point decode(const float *x) const { return start + Point{x[0], x[1]} * reach; }
    PSO_FN float operator()(const float *x) const { return -fitness.dot_worth(decode(x)); }
};

}  // namespace psolisa
