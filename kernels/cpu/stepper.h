// A flight of any motion, whose caller evaluates the particles that are due.
#pragma once

#include <optional>
#include <vector>

#include "swarm/aligned.h"
#include "swarm/cloud.h"
#include "swarm/probe.h"
#include "swarm/tribes.h"

namespace psolisa {

class Stepper {
public:
    using Flock = swarm::Swarm<double>;

    // `turns` lets the axes of a motion that learns them leave the coordinates.
    template <class Domain>
    Stepper(const swarm::Rules &rules, const Domain &domain, int dims, u32 key, bool turns = false)
        : storage(Flock::storage(rules.particles, dims)),
          flock(storage.data(), rules.particles, dims), flight(rules, flock, swarm::derive(key, 1)),
          rules_(rules) {
        swarm::scatter(Solo(), flock, domain, swarm::derive(key, 0));
        if (rules.motion == swarm::Motion::tribes) {
            society_.resize(swarm::Tribes<double>::storage(rules.particles));
            tribes.emplace(rules, flock, society_.data());
        }
        if (rules.motion == swarm::Motion::aligned) engage(aligned_, turns);
        if (rules.motion == swarm::Motion::cloud) engage(cloud_, turns);
        if (rules.motion == swarm::Motion::probe) engage(probe_, turns);
        begin();
    }

    Stepper(const Stepper &) = delete;

    void begin() {
        flight.begin(Solo());
        call_up();
    }

    // Takes the values of the first `count` particles that are due; the others go unevaluated.
    void learn(const double *values, int count) {
        for (int i = 0; i < rules_.particles; ++i) flight.skip(i);
        for (int k = 0; k < count; ++k) flight.score(due[k], values[k]);
        if (tribes) tribes->observe();
        flight.learn(Solo());
    }

    void move() {
        if (tribes)
            tribes->move(flight.next_step());
        else if (!steer(aligned_) && !steer(cloud_) && !steer(probe_))
            flight.move(Solo());
        call_up();
    }

    // Shows `visit` every number that changes in flight, to save or restore them.
    template <class Visit> void remember(Visit visit) {
        for (double &number : storage) visit(number);
        for (double &number : lessons_) visit(number);
        for (int &number : society_) visit(number);
        flight.remember(visit);
        if (tribes) tribes->remember(visit);
        call_up();
    }

    std::vector<double> storage;
    Flock flock;
    swarm::Flight<double> flight;
    std::optional<swarm::Tribes<double>> tribes;
    std::vector<int> due;

private:
    template <class Pilot> void engage(std::optional<Pilot> &pilot, bool turns) {
        lessons_.resize(Pilot::storage(flock.particles(), flock.dims(), turns));
        pilot.emplace(rules_, flock, lessons_.data(), turns);
    }

    template <class Pilot> bool steer(const std::optional<Pilot> &pilot) {
        if (!pilot) return false;
        const u32 key = flight.next_step();
        pilot->move(flight.step(), key);
        return true;
    }

    void call_up() {
        due.clear();
        for (int i = 0; i < rules_.particles; ++i)
            if ((!tribes || tribes->occupied(i)) && swarm::visible(rules_, flock, i))
                due.push_back(i);
    }

    swarm::Rules rules_;
    std::vector<int> society_;     // the storage of TRIBES
    std::vector<double> lessons_;  // the storage of one of the next three
    std::optional<swarm::Aligned<double>> aligned_;
    std::optional<swarm::Cloud<double>> cloud_;
    std::optional<swarm::Probe<double>> probe_;
};

}  // namespace psolisa
