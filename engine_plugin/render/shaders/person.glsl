// For vertex shaders: who this instance is, where they are, and how their bones lie.

uniform mat4 p3d_ModelViewProjectionMatrix;
uniform mat4 p3d_ModelViewMatrix;
uniform mat3 p3d_NormalMatrix;

uniform samplerBuffer jostle_rows;    // the people whom this camera sees, batch after batch
uniform int jostle_first;             // where this batch starts among them
uniform samplerBuffer jostle_motion;  // six texels a person: see `CrowdRenderer.load`
uniform samplerBuffer jostle_looks;   // six texels a person: see `Appearance`
uniform vec2 jostle_clock;            // how far from one keyframe to the next, and seconds
uniform sampler2DArray jostle_poses;  // phase; gait within matrix row; manner or action
uniform samplerBuffer jostle_acts;    // three texels a person: see `actions.ACT_COLUMNS`
uniform int jostle_acting;            // 0 while nobody acts, and `jostle_acts` holds nothing
uniform float jostle_since;           // seconds since the keyframe

flat out float opacity;  // see `dissolve.glsl`

struct Person {
    int row;
    vec3 place;
    mat3 turn;
    float phase;
    float gait;
    vec2 drift;  // where steps go: (0, 1) is ahead, and zero on the spot
    float glance;
    float slope;
    float tint;  // a colour that the game has put over their clothes, or a negative number
    vec4 body;   // scale, width, build, manner
    vec3 act;    // where an action's pose is: phase, stage or gait, layer
    float acting;  // how much that pose counts against the gait's
    float crouch;  // how far they are into an action that bends the legs
    float lift;    // m that a seat is higher than the pose has it
};

vec4 look(Person person, int texel) {
    return texelFetch(jostle_looks, person.row * 6 + texel);
}

vec4 motion(Person person, int texel) {
    int start = person.row * 6 + texel;
    return texelFetch(jostle_motion, start) + jostle_clock.x * texelFetch(jostle_motion, start + 3);
}

void take_action(inout Person person) {
    vec4 state = texelFetch(jostle_acts, 3 * person.row), cycle = texelFetch(jostle_acts, 3 * person.row + 1);
    vec4 seat = texelFetch(jostle_acts, 3 * person.row + 2);
    float progress = clamp(state.y + state.z * jostle_since, 0.0, 1.0), eased = smoothstep(0.0, 1.0, progress);
    vec2 staged = vec2(fract(cycle.x + cycle.y * jostle_since), progress * float(GAITS - 1));
    person.act = vec3(state.w > 0.0 ? vec2(person.phase, person.gait) : staged, state.x);
    // An action's first stages are close to standing, so the gait can hand over to them early.
    person.acting = state.w > 0.0 ? eased : smoothstep(0.0, 0.35, progress);
    person.crouch = cycle.z * eased;
    person.lift = cycle.w * eased;
    person.place.xy = mix(person.place.xy, seat.xy, seat.z * eased);
}

Person this_person() {
    Person person;
    person.row = int(texelFetch(jostle_rows, jostle_first + gl_InstanceID).x);
    vec4 place = motion(person, 0), stride = motion(person, 1), rest = motion(person, 2);
    vec2 ahead = vec2(cos(place.w), sin(place.w));
    person.place = place.xyz;
    person.turn = mat3(ahead.y, -ahead.x, 0.0, ahead.x, ahead.y, 0.0, 0.0, 0.0, 1.0);
    person.phase = stride.x;
    person.gait = stride.y;
    person.drift = stride.zw;
    person.glance = rest.x;
    person.slope = rest.y;
    person.tint = rest.z;
    opacity = rest.w;
    person.body = look(person, 0);
    person.act = vec3(0.0);
    person.acting = person.crouch = person.lift = 0.0;
    if (jostle_acting != 0) take_action(person);
    return person;
}

// `pose` is a phase, a gait and a layer.
vec4 baked_row(vec3 pose, int row) {
#if LEVEL < 3
    // The texture's own filter blends between phases and between gaits.
    vec2 at = vec2(pose.x + 0.5 / float(PHASES), (float(row * GAITS) + pose.y + 0.5) / float(POSE_ROWS * GAITS));
    return textureLod(jostle_poses, vec3(at, pose.z), 0.0);
#else
    int phase = int(pose.x * float(PHASES) + 0.5) % PHASES;
    return texelFetch(jostle_poses, ivec3(phase, row * GAITS + int(pose.y + 0.5), int(pose.z)), 0);
#endif
}

vec4 pose_row(Person person, int row) {
    vec3 gait = vec3(person.phase, person.gait, person.body.w);
#if LEVEL < 2
    vec4 value = baked_row(person.acting < 1.0 ? gait : person.act, row);
    if (person.acting > 0.0 && person.acting < 1.0) value = mix(value, baked_row(person.act, row), person.acting);
    return value;
#else
    return baked_row(person.acting < 0.5 ? gait : person.act, row);
#endif
}

// Use as `vec4(point, 1.0) * bone(...)`.
mat3x4 bone(Person person, int index) {
    return mat3x4(pose_row(person, 3 * index), pose_row(person, 3 * index + 1), pose_row(person, 3 * index + 2));
}

// Steps are baked straight ahead. Shearing the legs by this sends them where the person really goes.
// `of_foot` runs from 0 at the hip to 1 at the right foot, or to -1 at the left.
vec2 redirected_step(Person person, float of_foot) {
    if (LEVEL == 3) return vec2(0.0);
    vec2 ahead = pose_row(person, POSE_ROWS - 1).xy;
    vec2 shift = (person.drift - vec2(0.0, 1.0)) * (of_foot > 0.0 ? ahead.x : ahead.y);
    // In a sharp turn at speed, a foot had better slip than do the splits.
    return vec2(clamp(shift.x, -0.12, 0.12), shift.y) * abs(of_foot);
}

float hashed(float count, float seed) {
    return fract(sin(mod(count, 251.0) * 12.9898 + seed * 78.233) * 437.585);
}

// Heads lead a turn, and otherwise rest on one thing after another.
mat3 gaze(Person person, float share) {
    vec4 habit = look(person, 4);  // reach, pitch, glances a second, seed
    float count = jostle_clock.y * habit.z + habit.w * 97.0;
    vec2 aims = vec2(hashed(floor(count), habit.w), hashed(floor(count) + 1.0, habit.w)) * 2.0 - 1.0;
    aims *= abs(aims);
    float aim = mix(aims.x, aims.y, smoothstep(0.0, min(0.7 * habit.z, 1.0), fract(count)));
    float calm = (1.0 - 0.85 * person.gait / float(GAITS)) * (1.0 - 0.5 * person.acting);
    float yaw = share * clamp(aim * habit.x * calm + person.glance, -1.1, 1.1);
    float pitch = share * habit.y;
    return mat3(cos(yaw), sin(yaw), 0.0, -sin(yaw), cos(yaw), 0.0, 0.0, 0.0, 1.0)
         * mat3(1.0, 0.0, 0.0, 0.0, cos(pitch), sin(pitch), 0.0, -sin(pitch), cos(pitch));
}

vec3 unpack_colour(float packed_colour) {
    return vec3(ivec3(packed_colour) >> ivec3(16, 8, 0) & 255) / 255.0;
}

vec4 placed(Person person, vec3 point) {
#if LEVEL < 3
    // Feet follow the slope, and the body stays upright.
    point.z += person.slope * point.y * clamp(1.0 - point.z, 0.0, 1.0);
#endif
    // Shins make up a little of a seat's height. Beyond that, feet dangle.
    float lift = person.lift / person.body.x, in_shins = min(lift, 0.06);
    point.z += lift - in_shins + max(in_shins, -0.25) * clamp((point.z - 0.1) / 0.3, 0.0, 1.0);
    return vec4(person.place + person.turn * (point * vec3(person.body.y, 1.0, 1.0) * person.body.x), 1.0);
}
