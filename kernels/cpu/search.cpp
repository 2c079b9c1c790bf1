// The swarm's search, compiled for each family of shapes.
#include "cpu/painter.h"

namespace psolisa {

Proposal search_job(const Job &job, const Level &level, const Table &table,
                    const ShapeRules &shape_rules, const float *palette,
                    const SwarmSettings &settings, const swarm::Rules &rules, float *storage) {
    return with_family(job.start.shape.kind(), [&](auto family) {
        return search_shape<decltype(family)>(OneThread{}, job, level, table, shape_rules, palette,
                                              settings, rules, storage);
    });
}

}  // namespace psolisa
