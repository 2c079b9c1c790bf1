// The order in which a plotter draws strokes: always to the nearest end of one that is left.
#pragma once

#include <algorithm>
#include <vector>

#include "common/portable.h"

namespace psolisa {

// A k-d tree of points that can be taken out. Each range's median is its node.
class NearestPoints {
public:
    NearestPoints(const double *xy, int count) : nodes_(count), places_(count) {
        for (int i = 0; i < count; ++i) nodes_[i] = {{xy[2 * i], xy[2 * i + 1]}, i, 0, true};
        build(0, count, 0);
        for (int place = 0; place < count; ++place) places_[nodes_[place].index] = place;
    }

    // Of two as near, the earlier.
    int nearest(const double *to) const {
        Found found = {HUGE_VAL, 0};
        search(0, int(nodes_.size()), 0, to, found);
        return found.second;
    }

    void remove(int index) {
        const int place = places_[index];
        nodes_[place].present = false;
        for (int low = 0, high = int(nodes_.size());;) {
            const int middle = (low + high) / 2;
            --nodes_[middle].left;
            if (middle == place) return;
            if (place < middle) high = middle;
            else low = middle + 1;
        }
    }

private:
    using Found = std::pair<double, int>;  // the squared distance, and the index

    struct Node {
        double at[2];
        int index, left;  // `left` counts those in its range that are still present
        bool present;
    };

    void build(int low, int high, int axis) {
        if (low >= high) return;
        const int middle = (low + high) / 2;
        std::nth_element(&nodes_[low], &nodes_[middle], &nodes_[low] + (high - low),
                         [axis](const Node &a, const Node &b) { return a.at[axis] < b.at[axis]; });
        nodes_[middle].left = high - low;
        build(low, middle, !axis), build(middle + 1, high, !axis);
    }

    void search(int low, int high, int axis, const double *to, Found &found) const {
        const int middle = (low + high) / 2;
        if (low >= high || !nodes_[middle].left) return;
        const Node &node = nodes_[middle];
        const double gap[2] = {node.at[0] - to[0], node.at[1] - to[1]};
        if (node.present)
            found = lesser(Found{gap[0] * gap[0] + gap[1] * gap[1], node.index}, found);
        for (const bool before : {gap[axis] > 0, !(gap[axis] > 0)}) {
            search(before ? low : middle + 1, before ? middle : high, !axis, to, found);
            if (gap[axis] * gap[axis] > found.first) return;
        }
    }

    std::vector<Node> nodes_;
    std::vector<int> places_;
};

// `ends` has both ends of each stroke in turn. Gives the end at which each is begun, from 0, 0.
inline void order_strokes(const double *ends, int count, int *starts) {
    NearestPoints points(ends, 2 * count);
    const double home[2] = {0, 0}, *pen = home;
    for (int i = 0; i < count; ++i) {
        const int start = starts[i] = points.nearest(pen);
        points.remove(start), points.remove(start ^ 1);
        pen = ends + 2 * (start ^ 1);
    }
}

}  // namespace psolisa
