// Python's view of the kernels for pen drawings.
#include "cpu/bindings.h"
#include "cpu/blur.h"
#include "cpu/pen.h"
#include "cpu/travel.h"

namespace psolisa {
namespace {

using Plane = Array<float, any, any>;
using Spot = Array<const float, any, any>;

template <int Side, int Density>
BlurredPlane<Side, Density> plane_of(const PenRules &rules, const Plane &cells, const Spot &spot) {
    using Blurred = BlurredPlane<Side, Density>;
    check(cells.shape(0) == Density * rules.height + 2 * Blurred::margin &&
          cells.shape(1) == Density * rules.width + 2 * Blurred::margin &&
          spot.shape(0) == Blurred::phases && spot.shape(1) == Side);
    return {cells.data(), cells.shape(1), spot.data()};
}

// The arrays must outlive it.
Pen *new_pen(Packed<PenRules> rules, Packed<swarm::Rules> swarm_rules, u32 key, Plane missing,
             Spot wide, Plane crowding, Spot narrow, Array<const float, any, any, 4> guides,
             Array<unsigned char> coats) {
    const i64 cells = i64(rules.width) * rules.height, samples = InkFitness::samples;
    check(guides.size() == 4 * cells && coats.size() == samples * samples * cells);
    const InkFitness fitness = {rules, plane_of<16, 1>(rules, missing, wide),
                                plane_of<8, 2>(rules, crowding, narrow),
                                reinterpret_cast<const Guide *>(guides.data()), coats.data()};
    return new Pen(fitness, swarm_rules, key);
}

void delete_pen(Pen &pen) { delete &pen; }

void pen_load(Pen &pen, Array<const int> counts, Array<const float, any, 2> points) {
    const Point *next = reinterpret_cast<const Point *>(points.data());
    const Point *end = next + points.shape(0);
    const bool dots = !(pen.sheet.fitness.rules.arc > 0);
    for (const float value : points) check(fabsf(value) < 1e7f, "a mark is far off the paper");
    for (const int count : counts) {
        check(count <= end - next && (dots ? count == 1 : count >= 3));
        pen.marks.emplace_back(next, next + count), next += count;
        pen.sheet.lay(pen.marks.back());
    }
}

void pen_survey(Pen &pen) { pen.survey(); }
i64 pen_add(Pen &pen, i64 most, i64 work) { return i64(pen.add(size_t(most), work)); }
i64 pen_revisit(Pen &pen, i64 work) { return i64(pen.revisit(work)); }
i64 pen_size(const Pen &pen) { return i64(pen.marks.size()); }
i64 pen_evaluations(const Pen &pen) { return pen.sheet.evaluations; }

void pen_measure(Pen &pen, Array<float> worths) {
    check(worths.size() == pen_size(pen));
    pen.measure(worths.data());
}

void pen_keep(Pen &pen, Array<const unsigned char> chosen) {
    check(chosen.size() == pen_size(pen));
    pen.keep(chosen.data());
}

void pen_counts(const Pen &pen, Array<int> counts) {
    check(counts.size() == pen_size(pen));
    int *count = counts.data();
    for (const Mark &mark : pen.marks) *count++ = int(mark.size());
}

void pen_points(const Pen &pen, Array<float, any, 2> points) {
    Point *next = reinterpret_cast<Point *>(points.data()), *end = next + points.shape(0);
    for (const Mark &mark : pen.marks) {
        check(i64(mark.size()) <= end - next);
        next = std::copy(mark.begin(), mark.end(), next);
    }
}

// The share of each cell that has ink on it.
void pen_coverage(const Pen &pen, Plane shares) {
    constexpr int samples = InkFitness::samples;
    const int width = pen.sheet.fitness.rules.width, height = pen.sheet.fitness.rules.height;
    check(shares.shape(0) == height && shares.shape(1) == width);
    std::fill(shares.begin(), shares.end(), 0.0f);
    const unsigned char *coats = pen.sheet.fitness.coats;
    for (int row = 0; row < samples * height; ++row, coats += samples * width) {
        float *line = shares.data() + size_t(row / samples) * width;
        for (int x = 0; x < width; ++x) {
            int covered = 0;
            for (int k = 0; k < samples; ++k) covered += coats[samples * x + k] != 0;
            line[x] += float(covered) * (1.0f / (samples * samples));
        }
    }
}

void blur_plane(Array<const float, any, any> plane, Array<const float> taps, Plane out) {
    check(out.size() == plane.size() && plane.size() > 0 && taps.size() % 2 == 1);
    blur(plane.data(), plane.shape(1), plane.shape(0), taps.data(), int(taps.size() / 2),
         out.data());
}

void order_for_travel(Array<const double, any, 2, 2> ends, Array<int> starts) {
    check(starts.size() == ends.shape(0));
    for (const double value : ends) check(fabs(value) < 1e100, "a stroke has no end");
    order_strokes(ends.data(), ends.shape(0), starts.data());
}

}  // namespace

PSO_EXPORT(new_pen)
PSO_EXPORT(delete_pen)
PSO_EXPORT(pen_load)
PSO_EXPORT(pen_survey)
PSO_EXPORT(pen_add)
PSO_EXPORT(pen_revisit)
PSO_EXPORT(pen_size)
PSO_EXPORT(pen_evaluations)
PSO_EXPORT(pen_measure)
PSO_EXPORT(pen_keep)
PSO_EXPORT(pen_counts)
PSO_EXPORT(pen_points)
PSO_EXPORT(pen_coverage)
PSO_EXPORT(blur_plane)
PSO_EXPORT(order_for_travel)

}  // namespace psolisa
