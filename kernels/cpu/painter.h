// A target picture and a stack of shapes, with threads to answer questions about the two.
// Every sum is added up in a fixed order, so no answer depends on the number of threads.
#pragma once

#include "cpu/pool.h"
#include "cpu/renderer.h"
#include "cpu/tracer.h"

namespace psolisa {

// search_shape for the job's family. It is slow to compile, so it has a file of its own.
Found search_job(const Job &job, const Level &level, const Table &table, const Style &style,
                 const float *palette, const Tactics &tactics, const swarm::Rules &rules,
                 float *storage);

class Painter {
public:
    Painter(const Pyramid &target, int threads)
        : target_(target), pool_(threads), workers_(pool_.size()) {}

    const Pyramid &target() const { return target_; }
    int size() const { return stack_.size(); }
    const std::vector<Shape> &shapes() const { return shapes_; }
    const Rgba<float> &background() const { return stack_.background; }

    void show(const Shape *shapes, int count, const Rgba<float> &background) {
        shapes_.assign(shapes, shapes + count);
        stack_.assign(shapes, count);
        stack_.background = background;
    }

    void propose(const Job *jobs, int count, const Style &style, const float *palette,
                 const Tactics &tactics, const swarm::Rules &rules, Found *found) {
        const int room = swarm::Swarm<float>::storage(rules.particles, max_swarm_dims);
        pool_.run(count, [&](int i, int thread) {
            Worker &worker = workers_[thread];
            const Level level = target_.level(jobs[i].level);
            const Table table = worker.renderer.tabulate(stack_, level, jobs[i]);
            found[i] = search_job(jobs[i], level, table, style, palette, tactics, rules,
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

    // One entry for each shape, then one for the background.
    void slopes(const Rows &rows, Slopes *slopes) {
        const Level level = target_.level(rows.level);
        const int strips = trace(rows, pull_shares_, &Tracer::pulls);
        pulls_.assign(size() + 1, {});
        for (int i = 0; i < strips; ++i)
            for (const auto &[depth, pulls] : pull_shares_[i])
                for (int k = 0; k < pulls.count; ++k) pulls_[depth].sum[k] += pulls.sum[k];
        for (int i = 0; i < size(); ++i)
            slopes[i] = with_family(shapes_[i].kind(), [&](auto family) {
                return slopes_of<decltype(family)>(shapes_[i], pulls_[i], level.scale);
            });
        const float *backdrop = pulls_.back().sum;
        slopes[size()] = {{}, {backdrop[0], backdrop[1], backdrop[2]}, 0};
    }

    void worth(int level, float *worth) {
        const int strips = trace({level, 0, 1}, worth_shares_, &Tracer::worth);
        std::fill_n(worth, size(), 0.0f);
        for (int i = 0; i < strips; ++i)
            for (const Share<float> &share : worth_shares_[i]) worth[share.depth] += share.value;
    }

private:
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

    Pyramid target_;
    Pool pool_;
    std::vector<Worker> workers_;
    std::vector<Shape> shapes_;
    Stack stack_;
    Shares<Pulls<float>> pull_shares_;
    Shares<float> worth_shares_;
    std::vector<Pulls<float>> pulls_;
};

}  // namespace psolisa
