// Strokes: growing one arc by arc, bending it between its neighbours, and joining two end to end.
// A stroke is off the sheet while it is worked on.
#pragma once

#include <algorithm>
#include <tuple>

#include "cpu/sheet.h"

namespace psolisa {

class Sketcher {
public:
    explicit Sketcher(Sheet &sheet) : sheet_(sheet), fitness_(sheet.fitness) {}

    // Above zero where a stroke could start.
    float promise(Point p) const {
        if (!fitness_.allows(p)) return 0;
        const float gain = fitness_.gain(p, fitness_.fresh_across(p, heading_at(p)));
        return fitness_.guide(p).weight * (gain - 2 * fitness_.rules.line);
    }

    float worth(const Mark &stroke) const {
        float sum = 0;
        for (size_t i = 1; i + 1 < stroke.size(); ++i) sum += fitness_.arc_worth(&stroke[i]);
        return sum;
    }

    // Hatching just follows the flow, since a swarm would veer off into the blank paper beside it.
    Mark start(Point p, bool hatching) {
        const Point step = heading_at(p) * fitness_.rules.arc;
        Mark stroke = {p - step, p, p + step};
        if (!hatching) bend(stroke, -1, 4);
        return extended(std::move(stroke), hatching);
    }

    // Visits places for the next line of hatching on each side. Strokes that began anywhere would
    // leave gaps of every width, which moving them evens out only slowly.
    template <class Visit> void each_beside(const Mark &stroke, Visit visit) const {
        for (size_t i = 4; i + 3 < stroke.size(); i += 6) {
            const float tone = clamp(fitness_.guide(stroke[i]).tone, 0.1f, 1.0f);
            const Point gap = across(unit(stroke[i + 1] - stroke[i - 1])) * (1 / tone);
            visit(stroke[i] + gap), visit(stroke[i] - gap);
        }
    }

    // Adds what is left of it to `kept`: nothing, or one part, or several.
    void improve(Mark stroke, std::vector<Mark> &kept) {
        const int span = 3 + int(sheet_.uniform() * 9);
        for (int at = -1 - int(sheet_.uniform() * float(span)); at + 1 < int(stroke.size());
             at += span - 1)
            bend(stroke, at, span + 1);
        for (Mark &part : good_parts(stroke)) {
            sheet_.lay(part = extended(std::move(part)));
            kept.push_back(std::move(part));
        }
    }

    // Where two ends face each other across a short gap, the pen need not lift.
    void join(std::vector<Mark> &strokes) {
        std::vector<End> ends;
        for (int i = 0; i < int(strokes.size()); ++i)
            for (const bool last : {false, true}) ends.push_back(end_of(strokes, i, last));
        std::sort(ends.begin(), ends.end());
        std::vector<bool> taken(strokes.size());
        for (const End &end : ends)
            if (const End *other = taken[end.stroke] ? nullptr : facing(end, ends, taken))
                if (bridge(strokes[end.stroke], end.last, strokes[other->stroke], other->last))
                    taken[end.stroke] = taken[other->stroke] = true;
        const auto gone = [](const Mark &stroke) { return stroke.empty(); };
        strokes.erase(std::remove_if(strokes.begin(), strokes.end(), gone), strokes.end());
    }

private:
    static constexpr int most_arcs = 400;
    static constexpr float widest_gap = 6;

    struct End {
        int band;  // of rows, each as deep as the widest gap
        Point at, heading;
        int stroke;
        bool last;

        bool operator<(const End &other) const {
            return std::tie(band, at.x, stroke, last) <
                   std::tie(other.band, other.at.x, other.stroke, other.last);
        }
    };

    Point heading_at(Point p) const {
        const Point doubled = unit(fitness_.guide(p).flow);
        return doubled.x > 0 ? unit({1 + doubled.x, doubled.y}) : unit({doubled.y, 1 - doubled.x});
    }

    // Sways the points between `first` and `first + span` sideways. Either may be past an end.
    void bend(Mark &stroke, int first, int span) {
        const int size = int(stroke.size());
        const int low = greater(first - 1, 0), high = lesser(first + span + 2, size);
        if (high - low < 3) return;
        ArcsObjective arcs = {fitness_, high - low, {}, {}, {}};
        for (int i = low; i < high; ++i) {
            const float t = clamp(float(i - first) / float(span), 0.0f, 1.0f);
            const Point way = stroke[lesser(i + 1, size - 1)] - stroke[greater(i - 1, 0)];
            const Point sway = across(unit(way)) * (7 * swarm::square(t * (1 - t)));
            arcs.points[i - low] = stroke[i];
            arcs.one[i - low] = sway, arcs.other[i - low] = sway * (6 * t - 3);
        }
        arcs.decode(sheet_.best(arcs), &stroke[low]);
    }

    // The runs of arcs that each pay for a lift of the pen, split wherever a gap would save more.
    std::vector<Mark> good_parts(const Mark &stroke) const {
        const float lift = fitness_.rules.lift;
        const int end = int(stroke.size()) - 1;
        std::vector<Mark> parts;
        float sum = 0, peak = 0;
        for (int i = 1, first = 1, last = 0; i <= end; ++i) {
            sum += i < end ? fitness_.arc_worth(&stroke[i]) : InkFitness::forbidden;
            if (sum > peak) peak = sum, last = i;
            if (sum > 0 && sum > peak - lift) continue;
            if (peak > lift) parts.emplace_back(&stroke[first - 1], &stroke[last] + 2);
            sum = peak = 0, first = i + 1;
        }
        return parts;
    }

    Mark extended(Mark stroke, bool hatching = false) {
        for (int end = 0; end < 2; ++end) {
            grow(stroke, hatching);
            settle_tip(stroke);
            std::reverse(stroke.begin(), stroke.end());
        }
        return stroke;
    }

    // The next control point. A swarm looks two arcs ahead, and the first is kept.
    Point best_step(Point before, Point tip) {
        const Point step = unit(tip - before) * fitness_.rules.arc, side = across(step) * 0.3f;
        const ArcsObjective arcs = {fitness_,
                                    4,
                                    {before, tip, tip + step, tip + step * 2},
                                    {{}, {}, side, side * 2.5f},
                                    {{}, {}, {}, side}};
        Point moved[4];
        arcs.decode(sheet_.best(arcs), moved);
        return tip + unit(moved[2] - tip) * fitness_.rules.arc;
    }

    Point step_with_flow(Point before, Point tip) const {
        const Point way = tip - before, heading = heading_at(fitness_.nearest(tip + way * 0.5f));
        return tip + heading * (dot(heading, way) < 0 ? -fitness_.rules.arc : fitness_.rules.arc);
    }

    // The stroke may run up the cost of a lift in the hope of more to gain, and is then cut back
    // to where it had gained most.
    void grow(Mark &stroke, bool hatching) {
        size_t best = stroke.size();
        for (float loss = 0; loss < fitness_.rules.lift && stroke.size() < most_arcs;) {
            const Point before = stroke.end()[-2], tip = stroke.back();
            stroke.push_back(hatching ? step_with_flow(before, tip) : best_step(before, tip));
            if (meets_itself(stroke)) break;
            loss -= fitness_.arc_worth(&stroke.end()[-2]);
            if (loss < 0) loss = 0, best = stroke.size();
        }
        stroke.resize(best);
    }

    // Its own ink is not on the sheet yet, so it would go round a closed outline for ever.
    bool meets_itself(const Mark &stroke) const {
        const float near = swarm::square(0.8f * fitness_.rules.arc);
        for (size_t i = 1; i + 4 < stroke.size(); ++i)
            if (const Point gap = stroke[i] - stroke.back(); dot(gap, gap) < near) return true;
        return false;
    }

    // Finds where within its last arc the stroke should end.
    void settle_tip(Mark &stroke) {
        const float arc = fitness_.rules.arc;
        const Point *last = &stroke.end()[-3], way = last[2] - last[1];
        const float slack = 0.6f * lesser(length(way) - 0.3f * arc, 1.7f * arc - length(way));
        const ArcsObjective arcs = {fitness_,
                                    3,
                                    {last[0], last[1], last[2]},
                                    {{}, {}, unit(way) * greater(slack, 0.0f)},
                                    {{}, {}, across(way) * 0.1f}};
        arcs.decode(sheet_.best(arcs), &stroke.end()[-3]);
    }

    static End end_of(const std::vector<Mark> &strokes, int index, bool last) {
        const Mark &stroke = strokes[index];
        const Point inner = last ? stroke.end()[-2] : stroke[1];
        const Point outer = last ? stroke.back() : stroke[0], at = (inner + outer) * 0.5f;
        return {int(at.y / widest_gap), at, unit(outer - inner), index, last};
    }

    // The end that is most nearly in line with this one.
    static const End *facing(const End &end, const std::vector<End> &ends,
                             const std::vector<bool> &taken) {
        const End *best = nullptr;
        float least = 2.4f;
        for (int band = end.band - 1; band <= end.band + 1; ++band) {
            const End from = {band, {end.at.x - widest_gap, 0}, {}, 0, false};
            for (auto other = std::lower_bound(ends.begin(), ends.end(), from);
                 other < ends.end() && other->band == band && other->at.x < end.at.x + widest_gap;
                 ++other) {
                if (other->stroke == end.stroke || taken[other->stroke]) continue;
                const Point gap = other->at - end.at;
                const float ahead = dot(gap, end.heading);
                if (dot(end.heading, other->heading) > -0.8f || ahead < -1.5f || ahead > widest_gap)
                    continue;
                const float aside =
                    fabsf(cross(gap, end.heading)) + fabsf(cross(gap, other->heading));
                if (aside < least) least = aside, best = &*other;
            }
        }
        return best;
    }

    // Makes one stroke of the two, and empties the other, if that saves more than it costs.
    bool bridge(Mark &one, bool at_last, Mark &other, bool at_others_last) {
        if (one.size() + other.size() > most_arcs) return false;
        sheet_.erase(one), sheet_.erase(other);
        Mark both = at_last ? Mark(one.begin(), one.end() - 1) : Mark(one.rbegin(), one.rend() - 1);
        const Mark rest = at_others_last ? Mark(other.rbegin() + 1, other.rend())
                                         : Mark(other.begin() + 1, other.end());
        const Point from = both.back(), gap = rest[0] - from;
        const int place = int(both.size()), parts = int(length(gap) / fitness_.rules.arc + 0.5f);
        for (int i = 1; i < parts; ++i) both.push_back(from + gap * (float(i) / float(parts)));
        both.insert(both.end(), rest.begin(), rest.end());
        bend(both, place - 4, parts + 6);
        bend(both, place - 3, parts + 4);
        const bool pays = worth(both) + fitness_.rules.lift > worth(one) + worth(other);
        if (pays) one = std::move(both), other.clear();
        else sheet_.lay(other);
        sheet_.lay(one);
        return pays;
    }

    Sheet &sheet_;
    const InkFitness &fitness_;
};

}  // namespace psolisa
