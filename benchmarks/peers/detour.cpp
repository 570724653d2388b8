// Calls into Detour and DetourCrowd for detour.py. Detour's y is up, so our (x, y) is its (x, 0, z).
#include <recastnavigation/DetourCommon.h>
#include <recastnavigation/DetourCrowd.h>
#include <recastnavigation/DetourNavMeshBuilder.h>

#include <algorithm>
#include <vector>

struct Person {
    float x, y, vx, vy, radius, speed, target_x, target_y;  // a speed of 0 stands
};

struct World {
    dtNavMesh mesh;
    dtNavMeshQuery planner;
    dtCrowd crowd;
};

constexpr int LONGEST_CORRIDOR = 255;  // polygons; dtCrowd has room for no more
constexpr int SEARCH_NODES = 65535;
constexpr float REACH[3] = {2, 2, 2};  // m from a point to the mesh

// dtCrowd's own queue searches 100 polygons a step, so that thousands would wait minutes for a path.
// Each is given theirs here instead, which is not timed.
static bool send_to(World *world, dtCrowdAgent *agent, const float *goal) {
    const dtQueryFilter *filter = world->crowd.getFilter(0);
    dtPolyRef last = 0, path[LONGEST_CORRIDOR];
    float target[3];
    int length = 0;
    world->planner.findNearestPoly(goal, REACH, filter, &last, target);
    world->planner.findPath(agent->corridor.getFirstPoly(), last, agent->npos, target, filter, path, &length,
                            LONGEST_CORRIDOR);
    if (length == 0) return false;
    agent->targetRef = path[length - 1];
    world->planner.closestPointOnPoly(agent->targetRef, target, agent->targetPos, nullptr);
    agent->corridor.setCorridor(agent->targetPos, path, length);
    agent->targetState = DT_CROWDAGENT_TARGET_VALID;
    return true;
}

#pragma GCC visibility push(default)
extern "C" {

// `corners` are in units of `cell`. A polygon is six corners, and then its six neighbours.
World *create(const unsigned short *corners, int corner_count, const unsigned short *polygons, int polygon_count,
              float cell) {
    std::vector<unsigned short> flags(polygon_count, 1);
    std::vector<unsigned char> areas(polygon_count, 0);
    dtNavMeshCreateParams plan = {};
    plan.verts = corners;
    plan.vertCount = corner_count;
    plan.polys = polygons;
    plan.polyCount = polygon_count;
    plan.polyFlags = flags.data();
    plan.polyAreas = areas.data();
    plan.nvp = DT_VERTS_PER_POLYGON;
    plan.cs = plan.ch = cell;
    dtVset(plan.bmax, 65100 * cell, cell, 65100 * cell);  // at 65535, its search for the nearest polygon overflows
    plan.walkableHeight = 2;
    plan.walkableClimb = 0.5f;
    plan.buildBvTree = true;

    unsigned char *data = nullptr;
    int size = 0;
    if (!dtCreateNavMeshData(&plan, &data, &size)) return nullptr;
    auto *world = new World;
    if (dtStatusSucceed(world->mesh.init(data, size, DT_TILE_FREE_DATA)) &&
        dtStatusSucceed(world->planner.init(&world->mesh, SEARCH_NODES)))
        return world;
    delete world;
    return nullptr;
}

void destroy(World *world) { delete world; }

// Returns how many are off the mesh, or have a goal and no path. The last three say how velocities are sampled.
int add_people(World *world, const Person *people, int count, int divisions, int rings, int depth) {
    float widest = 0;
    for (const Person *one = people; one < people + count; ++one) widest = std::max(widest, one->radius);
    // This sets the cells of the proximity grid, which is quicker when they are twice the usual size.
    if (!world->crowd.init(count, 2 * widest, &world->mesh)) return count;
    dtObstacleAvoidanceParams sampling = *world->crowd.getObstacleAvoidanceParams(0);
    sampling.velBias = 0.5f;
    sampling.adaptiveDivs = divisions;
    sampling.adaptiveRings = rings;
    sampling.adaptiveDepth = depth;
    world->crowd.setObstacleAvoidanceParams(0, &sampling);

    int lost = 0;
    for (const Person *one = people; one < people + count; ++one) {
        dtCrowdAgentParams body = {};
        body.radius = one->radius;
        body.height = 1.8f;
        body.maxAcceleration = 8;
        body.maxSpeed = one->speed;
        body.collisionQueryRange = 8 * one->radius;
        body.pathOptimizationRange = 30 * one->radius;
        body.updateFlags =
            DT_CROWD_ANTICIPATE_TURNS | DT_CROWD_OBSTACLE_AVOIDANCE | DT_CROWD_OPTIMIZE_VIS | DT_CROWD_OPTIMIZE_TOPO;
        const float place[3] = {one->x, 0, one->y}, goal[3] = {one->target_x, 0, one->target_y};
        dtCrowdAgent *agent = world->crowd.getEditableAgent(world->crowd.addAgent(place, &body));
        dtVset(agent->vel, one->vx, 0, one->vy);
        lost += agent->state != DT_CROWDAGENT_STATE_WALKING || (one->speed > 0 && !send_to(world, agent, goal));
    }
    return lost;
}

void step(World *world, float seconds) { world->crowd.update(seconds, nullptr); }

void read_positions(World *world, float *out) {
    for (int agent = 0; agent < world->crowd.getAgentCount(); ++agent) {
        out[2 * agent] = world->crowd.getAgent(agent)->npos[0];
        out[2 * agent + 1] = world->crowd.getAgent(agent)->npos[2];
    }
}
}
#pragma GCC visibility pop
