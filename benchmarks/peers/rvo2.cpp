// Calls into the RVO2 library for rvo2.py.
#include <omp.h>

#include <vector>

#include "RVO.h"

using RVO::RVOSimulator;
using RVO::Vector2;

struct Person {
    float x, y, vx, vy, neighbour_distance, time_horizon, wish_x, wish_y, top_speed, radius, neighbours;
};

#pragma GCC visibility push(default)
extern "C" {

RVOSimulator *create(float step, const float *corners, const int *ring_ends, int rings) {
    auto *simulator = new RVOSimulator;
    simulator->setTimeStep(step);
    for (int ring = 0, corner = 0; ring < rings; ++ring) {
        std::vector<Vector2> outline;
        for (; corner < ring_ends[ring]; ++corner) outline.emplace_back(corners[2 * corner], corners[2 * corner + 1]);
        simulator->addObstacle(outline);
    }
    simulator->processObstacles();
    return simulator;
}

void destroy(RVOSimulator *simulator) { delete simulator; }

void add_people(RVOSimulator *simulator, const Person *people, int count, float wall_horizon) {
    for (const Person *one = people; one < people + count; ++one) {
        auto agent = simulator->addAgent({one->x, one->y}, one->neighbour_distance, std::size_t(one->neighbours),
                                         one->time_horizon, wall_horizon, one->radius, one->top_speed,
                                         {one->vx, one->vy});
        simulator->setAgentPrefVelocity(agent, {one->wish_x, one->wish_y});
    }
}

void step(RVOSimulator *simulator, int threads) {
    omp_set_num_threads(threads);
    simulator->doStep();
}

void read_positions(RVOSimulator *simulator, float *out) {
    for (std::size_t agent = 0; agent < simulator->getNumAgents(); ++agent) {
        out[2 * agent] = simulator->getAgentPosition(agent).x();
        out[2 * agent + 1] = simulator->getAgentPosition(agent).y();
    }
}
}
#pragma GCC visibility pop
