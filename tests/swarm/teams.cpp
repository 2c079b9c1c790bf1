// Flies each Rules record on standard input with teams of 1, 3 and 7 threads, as a GPU block would.
// Prints a line for each record, with the result that each member of each team saw.
#include <barrier>
#include <cstdio>
#include <thread>
#include <vector>

#include "swarm/engine.h"

using namespace psolisa;

struct Member {
    int id, count;
    std::barrier<> *barrier;

    int rank() const { return id; }
    int size() const { return count; }
    void sync() const { barrier->arrive_and_wait(); }
};

struct Bowl {
    float lower(int d) const { return -10.0f - float(d); }
    float upper(int) const { return 10; }
    float operator()(const float *x) const { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 9; }
};

int main() {
    using State = swarm::Swarm<float, 3>;
    for (swarm::Rules rules; std::fread(&rules, sizeof rules, 1, stdin); std::puts(""))
        for (const int size : {1, 3, 7}) {
            std::vector<float> storage(State::storage(rules.particles, 3));
            std::barrier<> barrier(size);
            std::vector<std::thread> threads;
            for (int id = 0; id < size; ++id)
                threads.emplace_back([&, id] {
                    const Member team{id, size, &barrier};
                    const State state(storage.data(), rules.particles, 3);
                    swarm::scatter(team, state, Bowl(), 1);
                    const int evaluations = swarm::fly(team, rules, state, Bowl(), 2);
                    std::printf("%d,%a,%a,%a ", evaluations, state.best_value(),
                                state.best_position()[2], state.position(rules.particles - 1)[0]);
                });
            for (std::thread &thread : threads) thread.join();
        }
}
