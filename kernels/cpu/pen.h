// One pen's marks, in the order in which they were laid.
#pragma once

#include "cpu/sketcher.h"

namespace psolisa {

// It does for dots what Sketcher does for strokes.
class Stippler {
public:
    explicit Stippler(Sheet &sheet) : sheet_(sheet) {}

    float promise(Point p) const { return sheet_.fitness.dot_worth(p) - sheet_.fitness.rules.lift; }
    float worth(const Mark &dot) const { return sheet_.fitness.dot_worth(dot[0]); }

    Mark start(Point p, bool = false) {
        const DotObjective near = {sheet_.fitness, p, 0.45f};
        return {near.decode(sheet_.best(near))};
    }

    void improve(Mark dot, std::vector<Mark> &kept) {
        if (worth(dot = start(dot[0])) <= sheet_.fitness.rules.lift) return;
        sheet_.lay(dot);
        kept.push_back(std::move(dot));
    }

    template <class Visit> void each_beside(const Mark &, Visit) const {}
    void join(std::vector<Mark> &) {}

private:
    Sheet &sheet_;
};

class Pen {
public:
    Sheet sheet;
    std::vector<Mark> marks;

    Pen(const InkFitness &fitness, const swarm::Rules &rules, u32 key)
        : sheet(fitness, rules, key) {}

    // Returns visit(tool).
    template <class Visit> auto with_tool(Visit visit) {
        return sheet.fitness.rules.arc > 0 ? visit(Sketcher(sheet)) : visit(Stippler(sheet));
    }

    // Lists a place in each cell where a mark could start, for `add`.
    void survey() {
        const PenRules &rules = sheet.fitness.rules;
        seeds_.clear();
        tried_.assign(size_t(rules.width) * rules.height, false);
        with_tool([&](auto tool) {
            for (int y = 0; y < rules.height; ++y)
                for (int x = 0; x < rules.width; ++x) {
                    const Point p = {float(x) + sheet.uniform(), float(y) + sheet.uniform()};
                    if (const float promise = tool.promise(p); promise > 0)
                        seeds_.push_back({promise, p, false});
                }
        });
        std::make_heap(seeds_.begin(), seeds_.end());
    }

    // Starts marks at the most promising places, until there are `most` or it has done so much
    // `work`. Returns how many places are left.
    size_t add(size_t most, long long work) {
        const long long until = sheet.evaluations + work;
        with_tool([&](auto tool) {
            while (marks.size() < most && sheet.evaluations < until && !seeds_.empty()) {
                std::pop_heap(seeds_.begin(), seeds_.end());
                const Seed seed = seeds_.back();
                seeds_.pop_back();
                const float promise = tried(seed.at) ? 0 : tool.promise(seed.at);
                if (promise < 0.8f * seed.promise) {
                    if (!seed.hatching) offer({promise, seed.at, false});
                    continue;
                }
                Mark mark = tool.start(seed.at, seed.hatching);
                if (tool.worth(mark) <= sheet.fitness.rules.lift) {
                    if (!seed.hatching) give_up(mark);
                    continue;
                }
                sheet.lay(mark);
                tool.each_beside(mark, [&](Point p) { offer({tool.promise(p), p, true}); });
                marks.push_back(std::move(mark));
            }
        });
        return seeds_.size();
    }

    // Takes each mark off in turn, and lays it better or not at all. It stops after so much `work`,
    // and returns how many are left. With none left, the next call starts again.
    size_t revisit(long long work) {
        const long long until = sheet.evaluations + work;
        with_tool([&](auto tool) {
            if (waiting_.empty()) {
                tool.join(marks);
                waiting_.assign(std::make_move_iterator(marks.rbegin()),
                                std::make_move_iterator(marks.rend()));
                marks.clear();
            }
            for (; !waiting_.empty() && sheet.evaluations < until; waiting_.pop_back()) {
                sheet.erase(waiting_.back());
                tool.improve(std::move(waiting_.back()), marks);
            }
        });
        return waiting_.size();
    }

    // How much the error would rise without each mark.
    void measure(float *worths) {
        with_tool([&](auto tool) {
            for (const Mark &mark : marks)
                sheet.erase(mark), *worths++ = tool.worth(mark), sheet.lay(mark);
        });
    }

    void keep(const unsigned char *chosen) {
        std::vector<Mark> kept;
        for (Mark &mark : marks)
            if (*chosen++) kept.push_back(std::move(mark));
            else sheet.erase(mark);
        marks = std::move(kept);
    }

private:
    struct Seed {
        float promise;
        Point at;
        bool hatching;

        // Hatching goes before blank paper of the same tone, but after a strong contour.
        auto rank() const {
            return std::tuple(hatching ? 2 * promise + 0.1f : promise, at.y, at.x);
        }
        bool operator<(const Seed &other) const { return rank() < other.rank(); }
    };

    void offer(const Seed &seed) {
        if (seed.promise > 0) seeds_.push_back(seed), std::push_heap(seeds_.begin(), seeds_.end());
    }

    std::vector<bool>::reference tried(Point p) {
        return tried_[size_t(p.y) * sheet.fitness.rules.width + size_t(p.x)];
    }

    // A start anywhere along a stroke that did not pay would only find it again.
    void give_up(const Mark &mark) {
        for (size_t i = 1; i < mark.size(); ++i)
            for (const float t : {0.0f, 0.33f, 0.67f})
                if (const Point p = mark[i - 1] + (mark[i] - mark[i - 1]) * t;
                    sheet.fitness.on_paper(p))
                    tried(p) = true;
    }

    std::vector<Seed> seeds_;  // a heap
    std::vector<bool> tried_;
    std::vector<Mark> waiting_;  // to be revisited, the next one last
};

}  // namespace psolisa
