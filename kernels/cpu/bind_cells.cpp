// Python's view of the kernels for cells.
#include "cpu/bindings.h"
#include "cpu/mosaic.h"

namespace psolisa {
namespace {

using Places = Array<const int>;

i64 size_of(const Mosaic &mosaic) { return i64(mosaic.sites.size()); }

const int *checked(const Mosaic &mosaic, const Places &places) {
    for (const int place : places) check(place >= 0 && place < size_of(mosaic), "no such cell");
    return places.data();
}

// The painter and the palette must outlive it.
Mosaic *new_mosaic(Painter &painter, int level, Packed<TileRules> rules,
                   Array<const float> palette) {
    check(palette.size() == 3 * rules.palette_size);
    return new Mosaic(painter, level, rules, palette.data());
}

void delete_mosaic(Mosaic &mosaic) { delete &mosaic; }

void mosaic_load(Mosaic &mosaic, Array<const double, any, 2> sites) {
    check(sites.size() > 0, "there is no site");
    for (const double *p = sites.begin(); p < sites.end(); p += 2)
        check(
            p[0] >= 0 && p[0] <= mosaic.rules().width && p[1] >= 0 && p[1] <= mosaic.rules().height,
            "a site is off the picture");
    const Site *first = reinterpret_cast<const Site *>(sites.data());
    mosaic.sites.assign(first, first + sites.shape(0));
    mosaic.update();
}

// Returns the evaluations since the last call.
i64 mosaic_read(Mosaic &mosaic, Array<double, any, 2> sites, Array<TileFit> fits) {
    check(sites.shape(0) == size_of(mosaic) && fits.size() == size_of(mosaic));
    std::copy(mosaic.sites.begin(), mosaic.sites.end(), reinterpret_cast<Site *>(sites.data()));
    std::copy(mosaic.fits.begin(), mosaic.fits.end(), fits.data());
    return std::exchange(mosaic.evaluations, 0);
}

void mosaic_descend(Mosaic &mosaic, Packed<Descent> plan, Array<const float> mobility) {
    check(mobility.size() == size_of(mosaic));
    mosaic.descend(plan, mobility.data());
}

void mosaic_place(Mosaic &mosaic, Places hosts, Array<const float> reach, bool moves,
                  Packed<swarm::Rules> rules, u32 key, Array<double, any, 3> found) {
    check(reach.size() == hosts.size() && found.shape(0) == hosts.size());
    mosaic.place(checked(mosaic, hosts), reach.data(), int(hosts.size()), moves, rules, key,
                 reinterpret_cast<Placing *>(found.data()));
}

void mosaic_measure(Mosaic &mosaic, Array<double> worths) {
    check(worths.size() == size_of(mosaic));
    mosaic.measure(worths.data());
}

void mosaic_separate(const Mosaic &mosaic, Places order, Array<unsigned char> chosen) {
    check(chosen.size() == order.size());
    mosaic.separate(checked(mosaic, order), int(order.size()), chosen.data());
}

void mosaic_around(const Mosaic &mosaic, Places cells, Array<unsigned char> marks) {
    check(marks.size() == size_of(mosaic));
    for (const int *cell = checked(mosaic, cells); cell < cells.end(); ++cell) {
        marks.data()[*cell] = 1;
        for (const Corner &corner : mosaic.cells[*cell])
            if (corner.neighbour >= 0) marks.data()[corner.neighbour] = 1;
    }
}

void mosaic_sides(const Mosaic &mosaic, Array<float> sides) {
    check(sides.size() == size_of(mosaic));
    for (int i = 0; i < sides.size(); ++i) sides.data()[i] = mosaic.side_of(i);
}

// Gives the number of each cell's corners, once they are whole numbers.
bool mosaic_snap(Mosaic &mosaic, u32 key, Array<int> counts) {
    check(counts.size() == size_of(mosaic));
    const bool sound = mosaic.snap(key);
    for (i64 i = 0; i < counts.size(); ++i) counts.data()[i] = int(mosaic.rounded[i].size());
    return sound;
}

void mosaic_corners(const Mosaic &mosaic, Array<double, any, 2> corners) {
    double *next = corners.data();
    for (const Cell &cell : mosaic.rounded) {
        check(2 * i64(cell.size()) <= corners.end() - next);
        for (const Corner &corner : cell) *next++ = corner.x, *next++ = corner.y;
    }
}

void mosaic_shade(const Mosaic &mosaic, Array<float, any, 10> gradients) {
    check(gradients.shape(0) == size_of(mosaic));
    for (int i = 0; i < gradients.shape(0); ++i)
        reinterpret_cast<Gradient *>(gradients.data())[i] = mosaic.shading(i);
}

}  // namespace

PSO_EXPORT(new_mosaic)
PSO_EXPORT(delete_mosaic)
PSO_EXPORT(mosaic_load)
PSO_EXPORT(mosaic_read)
PSO_EXPORT(mosaic_descend)
PSO_EXPORT(mosaic_place)
PSO_EXPORT(mosaic_measure)
PSO_EXPORT(mosaic_separate)
PSO_EXPORT(mosaic_around)
PSO_EXPORT(mosaic_sides)
PSO_EXPORT(mosaic_snap)
PSO_EXPORT(mosaic_corners)
PSO_EXPORT(mosaic_shade)

}  // namespace psolisa
