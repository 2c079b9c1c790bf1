// The swarm's search, compiled for each family of shapes.
#include "cpu/painter.h"

namespace psolisa {

Found search_job(const Job &job, const Level &level, const Table &table, const Style &style,
                 const float *palette, const Tactics &tactics, const swarm::Rules &rules,
                 float *storage) {
    return with_family(job.start.shape.kind(), [&](auto family) {
        return search_shape<decltype(family)>(Solo{}, job, level, table, style, palette, tactics,
                                              rules, storage);
    });
}

}  // namespace psolisa
