// The swarms for one family of shapes. A run compiles only those that it draws with, and each
// family gets by on its own number of registers.
#pragma once

#include "cuda/window_tile.h"

namespace psolisa {

template <class One, class Other> constexpr bool same_family = false;
template <class One> constexpr bool same_family<One, One> = true;

// Room for three full blocks holds a kernel to 168 registers. Triangles fit with no spills.
template <class Family> constexpr int least_blocks = same_family<Family, Triangle> ? 3 : 1;

// A block to a swarm, which takes all its steps here, and a thread to a particle.
template <class Family>
PSO_FN void fly_family(const Pyramid &target, const Job *jobs, const Offsets *offsets,
                       float *tables, const ShapeRules &shape_rules, const float *palette,
                       const SwarmSettings &settings, const swarm::Rules &rules, float *overflow,
                       Proposal *found) {
    const Job job = jobs[blockIdx.x];
    const auto is_ours = [](auto family) { return same_family<decltype(family), Family>; };
    if (!with_family(job.start.shape.kind(), is_ours)) return;
    const Table table(tables + offsets[blockIdx.x].table, job.width, job.height);
    const int size = swarm::Swarm<float>::storage(rules.particles, max_swarm_dims);
    const Proposal result =
        search_shape<Family>(ThreadBlock{}, job, target.level(job.level), table, shape_rules,
                             palette, settings, rules, swarm_storage(overflow, size));
    if (threadIdx.x == 0) found[blockIdx.x] = result;
}

}  // namespace psolisa

// Defines the kernel fly_Triangle, or another family's.
#define PSO_FLY(Family)                                                                            \
    extern "C" __global__ void __launch_bounds__(128, least_blocks<Family>)                        \
        fly_##Family(DeviceScene scene, const Job *jobs, const Offsets *offsets, float *tables,    \
                     ShapeRules shape_rules, const float *palette, SwarmSettings settings,         \
                     swarm::Rules rules, float *overflow, Proposal *found) {                       \
        fly_family<Family>(scene.target, jobs, offsets, tables, shape_rules, palette, settings,    \
                           rules, overflow, found);                                                \
    }
