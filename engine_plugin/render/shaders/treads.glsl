// For vertex shaders, after `person.glsl`: puts feet on the treads of stairs and escalators.
//
// Poses are baked for level ground. Each foot is moved to the middle of the tread under it, and its knee is
// solved again, so any character can climb any stair. TREADS is 0 in a world that has none.

#if TREADS
uniform samplerBuffer jostle_treads;  // two texels a person: see `keyframe.TREAD_COLUMNS`

// Places along it are counted in treads, so that the tread at `count` lies `count` risers above `base`.
struct Flight {
    vec2 gradient;  // treads a metre, in the person's own x and y
    float count;    // under the person
    float middle;   // of some tread; an escalator's moves
    float base;
    float riser;    // zero for someone who is not at a flight
    float risers;
};

Flight flight_of(Person person) {
    vec4 place = texelFetch(jostle_treads, 2 * person.row), size = texelFetch(jostle_treads, 2 * person.row + 1);
    vec2 moved = person.place.xy - texelFetch(jostle_motion, 6 * person.row).xy;
    vec2 gradient = (vec3(place.xy, 0.0) * person.turn).xy * person.body.x;
    return Flight(gradient, place.z + dot(place.xy, moved), size.w + place.w * jostle_since, size.x, size.y, size.z);
}

float slope_height(Flight flight, float count) {
    return flight.base + flight.riser * clamp(count, 0.0, flight.risers);
}

// The middle of the tread at a place. The change from one to the next is quick, but no jump.
float tread_at(Flight flight, float count) {
    float past = count - flight.middle;
    return flight.middle + floor(past) + smoothstep(0.48, 0.52, fract(past));
}

// 1 on the flight, and 0 from a little way beyond its ends.
float on_flight(Flight flight, float count) {
    return clamp(2.0 * min(count, flight.risers - count) + 2.0, 0.0, 1.0) * step(1e-6, flight.riser);
}
#endif

#if TREADS && LEVEL < 3 && POSE_ROWS > 1
uniform sampler2DArray jostle_legs;  // see `legs.py`

vec4 leg_row(Person person, int row) {
    vec2 at = vec2(person.phase + 0.5 / float(PHASES), (float(row * GAITS) + person.gait + 0.5) / float(4 * GAITS));
    return textureLod(jostle_legs, vec3(at, 0.0), 0.0);
}

// How far a foot moves in x and y, and the height that it stands on or passes over.
vec3 foothold(Person person, Flight flight, float side) {
    vec4 foot = leg_row(person, side > 0.0 ? 1 : 3);
    float count = flight.count + dot(flight.gradient, vec2(0.09 * side, foot.z) + redirected_step(person, side));
    float tread = tread_at(flight, count), in_air = foot.w;
    // In the air it clears the edges of the treads, which lie above the line through their middles.
    float height = mix(slope_height(flight, tread), slope_height(flight, count + 0.8), in_air);
    float along = (tread - count) * (1.0 - in_air) * on_flight(flight, count);
    return vec3(flight.gradient * along / max(dot(flight.gradient, flight.gradient), 4.0), height);
}

// The turn, in the plane of y and z, from one direction to another.
mat2 turn_between(vec2 from, vec2 to) {
    vec2 turn = normalize(vec2(dot(from, to), from.x * to.y - from.y * to.x) + vec2(1e-9, 0.0));
    return mat2(turn.x, turn.y, -turn.y, turn.x);
}

// `segment` is 0 for the body, 1 for the right thigh, 2 for its shin and 3 for its foot; negative on the left.
void climb(inout Person person, inout vec3 point, inout vec3 facing, float segment) {
    Flight flight = flight_of(person);
    if (flight.riser == 0.0) return;
    vec3 right = foothold(person, flight, 1.0), left = foothold(person, flight, -1.0);
    // Legs can bend but not stretch, so the body keeps to the height of the lower foot.
    float walking = clamp(person.gait * 0.5, 0.0, 1.0);
    float lower = flight.count - 0.42 + 0.14 * clamp(flight.gradient.y / 3.0, -1.0, 1.0);  // toes push off
    person.place.z = mix(min(right.z, left.z), slope_height(flight, lower), walking);

    vec4 upper = leg_row(person, segment < 0.0 ? 2 : 0);
    vec2 hip = upper.xy, knee = upper.zw, ankle = leg_row(person, segment < 0.0 ? 3 : 1).xy;
    float ascent = max(flight.gradient.y * flight.riser, 0.0) * walking * on_flight(flight, flight.count);
    point.y += 0.22 * ascent * max(point.z - hip.y, 0.0);
    if (segment == 0.0 || person.crouch > 0.5) return;  // `jostle_legs` knows only the legs of gaits

    vec3 shift = segment < 0.0 ? left : right;
    shift.z = (shift.z - person.place.z) / person.body.x;
    float thigh = distance(hip, knee), shin = distance(knee, ankle);
    vec2 reach = ankle + shift.yz - hip, down = normalize(reach);
    float span = clamp(length(reach), 0.4 * (thigh + shin), thigh + shin);
    float to_knee = (span * span + thigh * thigh - shin * shin) / (2.0 * span);
    // A knee bends the way it already does, which for a bird is backwards.
    float bent = dot(knee - hip, normalize(vec2(hip.y - ankle.y, ankle.x - hip.x)));
    float bend = sqrt(max(thigh * thigh - to_knee * to_knee, 0.0)) * (bent < -0.15 * thigh ? -1.0 : 1.0);
    vec2 new_knee = hip + down * to_knee + vec2(-down.y, down.x) * bend, new_ankle = hip + down * span;
    mat2 thigh_turn = turn_between(knee - hip, new_knee - hip);
    mat2 shin_turn = turn_between(ankle - knee, new_ankle - new_knee);

    vec4 share = max(1.0 - abs(abs(segment) - vec4(0.0, 1.0, 2.0, 3.0)), 0.0);
    point.x += shift.x * abs(segment) / 3.0;
    point.yz = share.x * point.yz + share.y * (hip + thigh_turn * (point.yz - hip))
             + share.z * (new_knee + shin_turn * (point.yz - knee)) + share.w * (point.yz + new_ankle - ankle);
    facing.yz = (share.x + share.w) * facing.yz + (share.y * thigh_turn + share.z * shin_turn) * facing.yz;
}
#else
void climb(inout Person person, inout vec3 point, inout vec3 facing, float segment) {}
#endif
