// The paper under one pen: laying marks on it, taking them off, and flying swarms over it.
#pragma once

#include <vector>

#include "objectives/ink.h"

namespace psolisa {

// A dot's centre, or a stroke's control points. A stroke runs from the middle of their first
// side to the middle of their last.
using Mark = std::vector<Point>;

class Sheet {
public:
    const InkFitness fitness;
    long long evaluations = 0;

    Sheet(const InkFitness &fitness, const swarm::Rules &rules, u32 key)
        : fitness(fitness), rules_(rules), key_(key),
          storage_(swarm::Swarm<float>::storage(rules.particles, 2)) {}

    void lay(const Mark &mark) { coat(mark, 1); }
    void erase(const Mark &mark) { coat(mark, -1); }

    float uniform() { return swarm::uniform(key_, draws_++); }

    // The best point that a swarm finds.
    template <class Objective> const float *best(const Objective &objective) {
        const swarm::Swarm<float, 2> state(storage_.data(), rules_.particles, 2);
        evaluations +=
            swarm::fly_from_origin(rules_, state, objective, swarm::derive(key_, draws_++));
        return state.best_position();
    }

private:
    static constexpr int samples = InkFitness::samples;

    // An arc is laid as three straight parts.
    void coat(const Mark &mark, int change) {
        if (mark.size() == 1) return coat(mark[0], mark[0], change);
        Point from = (mark[0] + mark[1]) * 0.5f;
        for (size_t i = 1; i + 1 < mark.size(); ++i) {
            const Point in = (mark[i] - mark[i - 1]) * 0.5f, out = (mark[i + 1] - mark[i]) * 0.5f;
            for (const float t : {1 / 3.0f, 2 / 3.0f, 1.0f}) {
                const Point to = mark[i] - in + (in * 2 + (out - in) * t) * t;
                coat(from, to, change);
                from = to;
            }
        }
    }

    // Only samples that become covered, or bare, change the tone. They count as one spot.
    void coat(Point from, Point to, int change) {
        const Point a = from * samples, way = (to - from) * samples;
        const Point pace = way * (1 / greater(dot(way, way), 1e-6f));
        const float radius = 0.5f * samples;
        const Box box = Box::around(a).with(a + way).grown(radius - 0.5f, radius - 0.5f);
        const int width = fitness.rules.width * samples, height = fitness.rules.height * samples;
        const int left = greater(int(box.left), 0), right = lesser(int(box.right), width - 1);
        const int top = greater(int(box.top), 0), bottom = lesser(int(box.bottom), height - 1);
        int count = 0, columns = 0, rows = 0;
        for (int row = top; row <= bottom; ++row)
            for (int first = left; first <= right; first += 8) {
                const Float8 x = Float8::ramp() + (float(first) + 0.5f - a.x);
                const float y = float(row) + 0.5f - a.y;
                const Float8 t = lesser(greater(x * pace.x + y * pace.y, 0.0f), 1.0f);
                const Float8 dx = x - t * way.x, dy = y - t * way.y;
                u32 hits = lanes_less(dx * dx + dy * dy, radius * radius);
                for (hits &= (1u << lesser(right + 1 - first, 8)) - 1; hits; hits &= hits - 1) {
                    const int column = first + __builtin_ctz(hits);
                    unsigned char &coats = fitness.coats[row * width + column];
                    const int turns = coats == (change < 0);
                    coats = static_cast<unsigned char>(coats + change);
                    count += turns, columns += turns * column, rows += turns * row;
                }
            }
        if (!count) return;
        const Point centre = {float(columns) / float(count) + 0.5f,
                              float(rows) / float(count) + 0.5f};
        const float area = float(change * count) / (samples * samples);
        fitness.missing.add(centre * (1.0f / samples), -area);
        fitness.crowding.add(centre * (1.0f / samples), area);
    }

    swarm::Rules rules_;
    u32 key_, draws_ = 0;
    std::vector<float> storage_;
};

}  // namespace psolisa
