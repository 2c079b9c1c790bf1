// A target picture and a stack of shapes, with threads to answer questions about the two.
// Every sum is added up in a fixed order, so no answer depends on the number of threads.
#pragma once

#include "cpu/pool.h"
#include "cpu/renderer.h"
#include "cpu/tracer.h"

namespace psolisa {

// search_shape for the job's family. It is slow to compile, so it has a file of its own.
Proposal search_job(const Job &job, const Level &level, const Table &table, const Style &style,
                 const float *palette, const SwarmSettings &settings, const swarm::Rules &rules,
                 float *storage);

class Painter {
public:
    Painter(const Pyramid &target, int threads)
        : target_(target), pool_(threads), workers_(pool_.size()) {}

    const Pyramid &target() const { return target_; }
    int size() const { return stack_.size(); }
    const std::vector<Shape> &shapes() const { return shapes_; }
    Rgba<float> &background() { return stack_.background; }

    void load(const Shape *shapes, int count, const Rgba<float> &background) {
        shapes_.assign(shapes, shapes + count);
        stack_.assign(shapes, count);
        stack_.background = background;
    }

    void propose(const Job *jobs, int count, const Style &style, const float *palette,
                 const SwarmSettings &settings, const swarm::Rules &rules, Proposal *found) {
        const int room = swarm::Swarm<float>::storage(rules.particles, max_swarm_dims);
        pool_.run(count, [&](int i, int thread) {
            Worker &worker = workers_[thread];
            const Level level = target_.level(jobs[i].level);
            const Table table = worker.renderer.tabulate(stack_, level, jobs[i]);
            found[i] = search_job(jobs[i], level, table, style, palette, settings, rules,
                                  at_least(worker.swarm, room));
        });
    }

    void gains(const Edit *edits, int count, Change<double> *gains) {
        pool_.run(count, [&](int i, int thread) {
            gains[i] = workers_[thread].renderer.gain(stack_, target_.level(0), edits[i]);
        });
    }

    // The error in each tile of 8 x 8 cells.
    void errors(int index, bool weighted, float *tiles) {
        const Level level = target_.level(index);
        pool_.run((level.height + 7) / 8, [&](int i, int thread) {
            const Strip strip(0, level.width, 8 * i, level.height);
            float *row = tiles + i * strip.pitch;
            std::fill_n(row, strip.pitch, 0.0f);
            const auto add = [&](const Block &block, const Rgba<Wide> &pixels) {
                row[block.column / 8] +=
                    total(level.error(pixels, block.column, block.row, weighted));
            };
            workers_[thread].renderer.draw(stack_, strip, level.scale, add);
        });
    }

    // Calls change(shape, slopes, depth) for each shape, on any thread, and keeps the result.
    // Returns the background's slopes.
    template <class Change> Slopes follow(const Rows &rows, Change change) {
        const float scale = target_.level(rows.level).scale;
        const int strips = trace(rows, pull_shares_, &Tracer::pulls);
        pool_.run((size() + group - 1) / group, [&](int i, int) {
            const int first = i * group, end = lesser(first + group, size());
            Pulls<float> pulls[group] = {};
            add_up(strips, first, end, pulls);
            for (int depth = first; depth < end; ++depth) {
                Shape &shape = shapes_[depth];
                const Slopes slopes = with_family(shape.kind(), [&](auto family) {
                    return slopes_of<decltype(family)>(shape, pulls[depth - first], scale);
                });
                change(shape, slopes, depth);
                stack_.set(depth, shape);
            }
        });
        Pulls<float> backdrop = {};
        add_up(strips, size(), size() + 1, &backdrop);
        return {{}, {backdrop.sum[0], backdrop.sum[1], backdrop.sum[2]}, 0};
    }

    void worth(int level, float *worth) {
        const int strips = trace({level, 0, 1}, worth_shares_, &Tracer::worth);
        std::fill_n(worth, size(), 0.0f);
        for (int i = 0; i < strips; ++i)
            for (const Share<float> &share : worth_shares_[i]) worth[share.depth] += share.value;
    }

private:
    static constexpr int group = 64;  // of shapes that one thread takes at a time

    struct alignas(64) Worker {
        Renderer renderer;
        Tracer tracer;
        std::vector<float> swarm;
    };

    template <class T> using Shares = std::vector<std::vector<Share<T>>>;

    // Fills in each strip's shares, and returns how many strips there are.
    template <class T, class Pass> int trace(const Rows &rows, Shares<T> &shares, Pass pass) {
        const Level level = target_.level(rows.level);
        const int height = 8 * rows.step;
        const int strips = (level.height - rows.first + height - 1) / height;
        at_least(shares, strips);
        pool_.run(strips, [&](int i, int thread) {
            const Strip strip(0, level.width, rows.first + i * height, level.height, rows.step);
            (workers_[thread].tracer.*pass)(stack_, level, strip, shares[i]);
        });
        return strips;
    }

    // Adds the strips' pulls on some depths. Each strip lists its own from the bottom up.
    void add_up(int strips, int first, int end, Pulls<float> *totals) const {
        for (int i = 0; i < strips; ++i) {
            const auto &shares = pull_shares_[i];
            auto share = std::partition_point(shares.begin(), shares.end(),
                                              [&](const auto &each) { return each.depth < first; });
            for (; share != shares.end() && share->depth < end; ++share)
                for (int k = 0; k < Pulls<float>::count; ++k)
                    totals[share->depth - first].sum[k] += share->value.sum[k];
        }
    }

    Pyramid target_;
    Pool pool_;
    std::vector<Worker> workers_;
    std::vector<Shape> shapes_;
    Stack stack_;
    Shares<Pulls<float>> pull_shares_;
    Shares<float> worth_shares_;
};

}  // namespace psolisa
