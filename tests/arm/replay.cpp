// Puts the questions of test_neon.py to the kernels, with no Python, so that it can run emulated.
// Standard input and output are arrays, each after its length in bytes.
#include <cstdio>

#include "cpu/polisher.h"
#include "cpu/search.cpp"

#if !defined(PSO_NEON)
#error "this build does not use NEON, so the comparison would prove nothing about it"
#endif

using namespace psolisa;

template <class T> std::vector<T> take() {
    u32 size = 0;
    if (fread(&size, 4, 1, stdin) != 1 || size % sizeof(T)) exit(2);
    std::vector<T> items(size / sizeof(T));
    if (fread(items.data(), 1, size, stdin) != size) exit(2);
    return items;
}

template <class T> void give(const std::vector<T> &items) {
    const u32 size = u32(items.size() * sizeof(T));
    fwrite(&size, 4, 1, stdout), fwrite(items.data(), 1, size, stdout);
}

int main() {
    const auto size = take<int>();
    const auto pyramid = take<float>();
    const auto shapes = take<Shape>();
    const auto background = take<Rgba<float>>()[0];
    const auto jobs = take<Job>();
    const auto style = take<Style>()[0];
    const auto palette = take<float>();
    const auto settings = take<SwarmSettings>()[0];
    const auto rules = take<swarm::Rules>()[0];
    const auto outline_rates = take<float>();

    Painter painter({pyramid.data(), size[0], size[1]}, 2);
    painter.load(shapes.data(), int(shapes.size()), background);
    const int count = int(jobs.size());
    std::vector<Proposal> found(count);
    painter.propose(jobs.data(), count, style, palette.data(), settings, rules, found.data());
    give(found);

    std::vector<Edit> edits;
    for (int i = 0; i < count; ++i)
        edits.push_back({jobs[i].start.depth, jobs[i].start.replaces, found[i].shape});
    std::vector<Change<double>> gains(count);
    painter.gains(edits.data(), count, gains.data());
    give(gains);

    std::vector<float> tiles((size[0] + 7) / 8 * ((size[1] + 7) / 8)), worth(shapes.size());
    painter.errors(0, true, tiles.data());
    give(tiles);
    painter.worth(1, worth.data());
    give(worth);

    Polisher polisher(painter, outline_rates.data(), style, palette.data());
    for (const Step &step : take<Step>()) polisher.take(step);
    give(painter.shapes());
}
