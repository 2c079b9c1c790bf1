// A target picture and a stack of triangles, with threads to answer questions about the two.
// Every sum is added up in a fixed order, so no answer depends on the number of threads.
#pragma once

#include "cpu/pool.h"
#include "cpu/renderer.h"
#include "cpu/tracer.h"

namespace psolisa {

// The rows of a pyramid level that a gradient looks at: first, first + step, ...
struct Rows {
    int level, first, step;
};

class Painter {
public:
    Painter(const Pyramid &target, int threads)
        : target_(target), pool_(threads), workers_(pool_.size()) {}

    const Pyramid &target() const { return target_; }
    int size() const { return stack_.size(); }

    void show(const Triangle *triangles, int count, const Rgba<float> &background) {
        triangles_.assign(triangles, triangles + count);
        stack_.assign(triangles, count);
        stack_.background = background;
    }

    void propose(const Job *jobs, int count, const Style &style, const float *palette,
                 const Tactics &tactics, const swarm::Rules &rules, Found *found) {
        pool_.run(count, [&](int i, int thread) {
            Worker &worker = workers_[thread];
            const Level level = target_.level(jobs[i].level);
            const Table table = worker.renderer.tabulate(stack_, level, jobs[i]);
            float *storage = at_least(worker.swarm, TriangleSwarm::storage(rules.particles, 10));
            found[i] = search_triangle(Solo{}, jobs[i], level, table, style, palette, tactics,
                                       rules, storage);
        });
    }

    void gains(const Edit *edits, int count, double *gains) {
        pool_.run(count, [&](int i, int thread) {
            gains[i] = workers_[thread].renderer.gain(stack_, target_.level(0), edits[i]);
        });
    }

    // The error in each tile of 8 x 8 cells.
    void errors(int index, float *tiles) {
        const Level level = target_.level(index);
        pool_.run((level.height + 7) / 8, [&](int i, int thread) {
            const Strip strip(0, level.width, 8 * i, level.height);
            float *row = tiles + i * strip.pitch;
            std::fill_n(row, strip.pitch, 0.0f);
            const auto add = [&](const Block &block, const Rgba<Wide> &pixels) {
                row[block.column / 8] += total(level.error(pixels, block.column, block.row));
            };
            workers_[thread].renderer.draw(stack_, strip, level.scale, add);
        });
    }

    // One entry for each triangle, then one for the background.
    void slopes(const Rows &rows, Slopes *slopes) {
        const Level level = target_.level(rows.level);
        const auto trace = [&](Tracer &tracer, const Strip &strip, auto &shares) {
            tracer.slopes(stack_, triangles_.data(), level, strip, shares);
        };
        add_up(rows, slope_shares_, trace, slopes, size() + 1);
    }

    void worth(int index, float *worth) {
        const Level level = target_.level(index);
        const auto trace = [&](Tracer &tracer, const Strip &strip, auto &shares) {
            tracer.worth(stack_, level, strip, shares);
        };
        add_up({index, 0, 1}, worth_shares_, trace, worth, size());
    }

private:
    struct alignas(64) Worker {
        Renderer renderer;
        Tracer tracer;
        std::vector<float> swarm;
    };

    template <class T> using Shares = std::vector<std::vector<Share<T>>>;

    template <class T, class Trace>
    void add_up(const Rows &rows, Shares<T> &shares, Trace trace, T *totals, int count) {
        const Level level = target_.level(rows.level);
        const int height = 8 * rows.step,
                  strips = (level.height - rows.first + height - 1) / height;
        at_least(shares, strips);
        pool_.run(strips, [&](int i, int thread) {
            const Strip strip(0, level.width, rows.first + i * height, level.height, rows.step);
            trace(workers_[thread].tracer, strip, shares[i]);
        });
        std::fill_n(totals, count, T{});
        for (int i = 0; i < strips; ++i)
            for (const Share<T> &share : shares[i]) totals[share.depth] += share.value;
    }

    Pyramid target_;
    Pool pool_;
    std::vector<Worker> workers_;
    std::vector<Triangle> triangles_;
    Stack stack_;
    Shares<Slopes> slope_shares_;
    Shares<float> worth_shares_;
};

}  // namespace psolisa
