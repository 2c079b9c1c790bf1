// Voronoi cells in a frame. Each is found alone, by cutting the frame with its site's bisectors.
#pragma once

#include <algorithm>
#include <vector>

#include "common/portable.h"

namespace psolisa {

struct Site {
    double x, y;
};

struct Corner {
    double x, y;
    int neighbour;  // across the side that starts here, or -1 on the frame
};

using Cell = std::vector<Corner>;  // clockwise on the screen

// Keeps the part that is nearer to `own` than to `other`, which is site number `index`.
inline void cut(Cell &cell, Site own, Site other, int index, Cell &scratch) {
    const double dx = other.x - own.x, dy = other.y - own.y;
    const double limit = 0.5 * (dx * (own.x + other.x) + dy * (own.y + other.y));
    const auto beyond = [&](const Corner &c) { return dx * c.x + dy * c.y - limit; };
    if (std::none_of(cell.begin(), cell.end(), [&](const Corner &c) { return beyond(c) > 0; }))
        return;
    scratch.clear();
    const Corner *from = &cell.back();
    for (const Corner &to : cell) {
        const double a = beyond(*from), b = beyond(to);
        if ((a > 0) != (b > 0)) {
            const double t = a / (a - b);
            scratch.push_back({from->x + t * (to.x - from->x), from->y + t * (to.y - from->y),
                               a > 0 ? from->neighbour : index});
        }
        if (!(b > 0)) scratch.push_back(to);
        from = &to;
    }
    cell.swap(scratch);
}

// The sites, sorted into squares, so that those near a point are quick to find.
class Sites {
public:
    void assign(const Site *sites, int count, double width, double height) {
        sites_ = sites, width_ = width, height_ = height;
        side_ = greater(sqrt(width * height / count), greater(width, height) / count);
        columns_ = int(width / side_) + 1, rows_ = int(height / side_) + 1;
        starts_.assign(size_t(columns_) * rows_ + 2, 0), members_.resize(count);
        for (int i = 0; i < count; ++i) ++starts_[square_of(sites[i]) + 2];
        for (size_t k = 1; k < starts_.size(); ++k) starts_[k] += starts_[k - 1];
        for (int i = 0; i < count; ++i) members_[starts_[square_of(sites[i]) + 1]++] = i;
    }

    const Site &operator[](int i) const { return sites_[i]; }

    // The cell that a site at `p` has among these, leaving out number `self`.
    void cell_at(Site p, int self, Cell &cell, Cell &scratch) const {
        cell = {{0, 0, -1}, {width_, 0, -1}, {width_, height_, -1}, {0, height_, -1}};
        const int column = int(p.x / side_), row = int(p.y / side_);
        // A site can only matter if it lies within a circle through p about one of the corners.
        int left = 0, right = columns_ - 1, top = 0, bottom = rows_ - 1;
        const auto cut_by = [&](int y, int first, int last) {
            if (y < top || y > bottom ||
                (first = greater(first, left)) > (last = lesser(last, right)))
                return;
            for (int k = starts_[y * columns_ + first]; k < starts_[y * columns_ + last + 1]; ++k)
                if (const int i = members_[k]; i != self && !cell.empty()) {
                    if (sites_[i].x == p.x && sites_[i].y == p.y && i < self)
                        cell.clear();
                    else
                        cut(cell, p, sites_[i], i, scratch);
                }
        };
        for (const int y : {row, row - 1, row + 1}) cut_by(y, column - 1, column + 1);
        for (int ring = 2; !cell.empty(); ++ring) {
            Site low = p, high = p;
            for (const Corner &c : cell) {
                const double r = sqrt((c.x - p.x) * (c.x - p.x) + (c.y - p.y) * (c.y - p.y));
                low = {lesser(low.x, c.x - r), lesser(low.y, c.y - r)};
                high = {greater(high.x, c.x + r), greater(high.y, c.y + r)};
            }
            left = int(greater(low.x, 0.0) / side_), right = int(lesser(high.x, width_) / side_);
            top = int(greater(low.y, 0.0) / side_), bottom = int(lesser(high.y, height_) / side_);
            if (ring > std::max({column - left, right - column, row - top, bottom - row})) return;
            cut_by(row - ring, column - ring, column + ring);
            cut_by(row + ring, column - ring, column + ring);
            for (int y = greater(row - ring + 1, top); y <= lesser(row + ring - 1, bottom); ++y)
                cut_by(y, column - ring, column - ring), cut_by(y, column + ring, column + ring);
        }
    }

private:
    int square_of(Site p) const { return int(p.y / side_) * columns_ + int(p.x / side_); }

    const Site *sites_ = nullptr;
    double width_ = 0, height_ = 0, side_ = 1;
    int columns_ = 0, rows_ = 0;
    std::vector<int> starts_, members_;
};

}  // namespace psolisa
