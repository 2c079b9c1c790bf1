// A flight of any motion, whose caller evaluates the particles that are due.
#pragma once

#include <optional>
#include <vector>

#include "swarm/aligned.h"
#include "swarm/cma_es.h"
#include "swarm/coordinate_search.h"
#include "swarm/tribes.h"

namespace psolisa {

class Stepper {
public:
    using State = swarm::Swarm<double>;

    // `storage` is State::storage zeros. `rotates` lets learnt axes leave the coordinate axes.
    template <class Domain>
    Stepper(const swarm::Rules &rules, double *storage, const Domain &domain, int dims, u32 key,
            bool rotates = false)
        : state(storage, rules.particles, dims), flight(rules, state, swarm::derive(key, 1)),
          rules_(rules) {
        swarm::scatter(OneThread(), state, domain, swarm::derive(key, 0));
        if (rules.motion == swarm::Motion::tribes) {
            tribes_storage_.resize(swarm::Tribes<double>::storage(rules.particles));
            tribes.emplace(rules, state, tribes_storage_.data());
        }
        if (rules.motion == swarm::Motion::aligned) create(aligned_, rotates);
        if (rules.motion == swarm::Motion::cma_es) create(cma_es_, rotates);
        if (rules.motion == swarm::Motion::coordinate_search) create(coordinate_search_, rotates);
        begin();
    }

    Stepper(const Stepper &) = delete;

    void begin() {
        flight.begin(OneThread());
        list_due();
    }

    // Takes the values of the first `count` particles that are due; the others go unevaluated.
    void learn(const double *values, int count) {
        for (int i = 0; i < rules_.particles; ++i) flight.skip(i);
        for (int k = 0; k < count; ++k) flight.score(due[k], values[k]);
        if (tribes) tribes->observe();
        flight.learn(OneThread());
    }

    void move() {
        if (tribes)
            tribes->move(flight.next_step());
        else if (!move_by(aligned_) && !move_by(cma_es_) && !move_by(coordinate_search_))
            flight.move(OneThread());
        list_due();
    }

    // Calls `visit` on every number that changes in flight, to save or restore them.
    template <class Visit> void visit_state(Visit visit) {
        const int size = State::storage(state.particles(), state.dims());
        for (int k = 0; k < size; ++k) visit(state.position(0)[k]);
        for (double &number : rule_storage_) visit(number);
        for (int &number : tribes_storage_) visit(number);
        flight.visit_state(visit);
        if (tribes) tribes->visit_state(visit);
        list_due();
    }

    State state;
    swarm::Flight<double> flight;
    std::optional<swarm::Tribes<double>> tribes;
    std::vector<int> due;

private:
    template <class Rule> void create(std::optional<Rule> &rule, bool rotates) {
        rule_storage_.resize(Rule::storage(state.particles(), state.dims(), rotates));
        rule.emplace(rules_, state, rule_storage_.data(), rotates);
    }

    template <class Rule> bool move_by(const std::optional<Rule> &rule) {
        if (!rule) return false;
        const u32 key = flight.next_step();
        rule->move(flight.step(), key);
        return true;
    }

    void list_due() {
        due.clear();
        for (int i = 0; i < rules_.particles; ++i)
            if ((!tribes || tribes->occupied(i)) && swarm::visible(rules_, state, i))
                due.push_back(i);
    }

    swarm::Rules rules_;
    std::vector<int> tribes_storage_;     // the storage of TRIBES
    std::vector<double> rule_storage_;  // the storage of one of the next three
    std::optional<swarm::Aligned<double>> aligned_;
    std::optional<swarm::CmaEs<double>> cma_es_;
    std::optional<swarm::CoordinateSearch<double>> coordinate_search_;
};

}  // namespace psolisa
