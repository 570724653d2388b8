// The game's own lights, shadow maps and fog, for any fragment shader.
//
// `lighting.set_shader` compiles it for the lights that are there, because software renderers pay
// for both sides of every branch. It defines:
//   LIGHTS         how many are not ambient, or -1 with no light of any kind
//   EACH_LIGHT(f)  f(0, 1.0) f(1, SHADOW(jostle_caster_1)) and so on, for each of them
//   LOCAL_LIGHTS   a bit for each point or spot light
//   EACH_CASTER(f) f(jostle_caster_1) and so on, for each light with a flat shadow map
//   FOG            0 none, 1 linear, 2 exponential, 3 exponential squared
//   LINEAR_COLOUR  1 if the game converts to sRGB after lighting

#if LIGHTS > 0
uniform struct p3d_LightSourceParameters {
    vec4 color;
    vec4 position;
    vec3 spotDirection;
    float spotExponent;
    float spotCosCutoff;
    vec3 attenuation;
} p3d_LightSource[LIGHTS];
#endif
// Casters come by name, for a point light's cube map would not fit into the array above.
struct Caster { sampler2DShadow shadowMap; mat4 shadowViewMatrix; };
#define DECLARE_CASTER(name) uniform Caster name;
EACH_CASTER(DECLARE_CASTER)
uniform struct p3d_LightModelParameters { vec4 ambient; } p3d_LightModel;
uniform struct p3d_FogParameters { vec4 color; float density; float start; float end; } p3d_Fog;
uniform mat4 p3d_ViewMatrix;

// Metres that a shadow look-up is moved off the surface, against self-shadowing.
#ifndef SHADOW_OFFSET
#define SHADOW_OFFSET 0.03
#endif
// How far light wraps past the terminator: 0 for stone, more for skin and cloth.
#ifndef LIGHT_WRAP
#define LIGHT_WRAP 0.0
#endif

// Four bilinear comparisons half a texel apart make a tent filter three texels wide.
float soft_shadow(sampler2DShadow map, vec4 place) {
    vec3 at = place.xyz / place.w;
    vec2 reach = 0.6 / vec2(textureSize(map, 0));
    at.z -= 0.0002;
    float lit = textureLod(map, at + vec3(reach.x, reach.y, 0.0), 0.0)
              + textureLod(map, at + vec3(-reach.x, reach.y, 0.0), 0.0)
              + textureLod(map, at + vec3(reach.x, -reach.y, 0.0), 0.0)
              + textureLod(map, at + vec3(-reach.x, -reach.y, 0.0), 0.0);
    vec3 off_centre = abs(at * 2.0 - 1.0);
    float beyond = max(smoothstep(0.94, 1.0, max(off_centre.x, off_centre.y)), step(1.0, off_centre.z));
    return mix(lit * 0.25, 1.0, beyond);
}

void add_light(vec3 colour, vec3 to_light, vec3 normal, vec3 to_eye, inout vec3 diffuse, inout vec3 shine) {
    float facing = dot(normal, to_light);
    diffuse += colour * max((facing + LIGHT_WRAP) / (1.0 + LIGHT_WRAP), 0.0);
    float glint = max(dot(normal, normalize(to_light + to_eye)), 0.0);
    glint *= glint;
    glint *= glint;
    glint *= glint;
    glint *= glint;
    shine += colour * glint * glint * clamp(facing * 4.0, 0.0, 1.0);
}

// What is left of a point or spot light at a distance and a direction from it.
float falloff(vec3 to_light, vec3 attenuation, vec3 axis, float cutoff, float exponent) {
    float range = length(to_light);
    float strength = 1.0 / dot(attenuation, vec3(1.0, range, range * range));
    if (cutoff < -0.999) return strength;
    float along = dot(normalize(axis), -to_light / range);
    return strength * smoothstep(cutoff, mix(cutoff, 1.0, 0.1), along) * pow(max(along, 1e-4), exponent);
}

// Macros, since GLSL 150 indexes samplers by constants only.
#define SOURCE(i) p3d_LightSource[i]
#define SHADOW(caster) soft_shadow(caster.shadowMap, caster.shadowViewMatrix * vec4(position + normal * SHADOW_OFFSET, 1.0))
#define TO_LIGHT(i) (SOURCE(i).position.xyz - position * float(LOCAL_LIGHTS >> i & 1))
#define FALLOFF(i) ((LOCAL_LIGHTS >> i & 1) == 0 ? 1.0 : falloff(TO_LIGHT(i), SOURCE(i).attenuation, SOURCE(i).spotDirection, SOURCE(i).spotCosCutoff, SOURCE(i).spotExponent))
#define ADD_LIGHT(i, lit) add_light(SOURCE(i).color.rgb * lit * FALLOFF(i), normalize(TO_LIGHT(i)), normal, to_eye, diffuse, shine);

vec3 fogged(vec3 colour, vec3 position) {
    if (FOG == 0) return colour;
    float depth = abs(position.z);
    float thickness = p3d_Fog.density * depth;
    float clear = FOG == 1 ? (p3d_Fog.end - depth) / (p3d_Fog.end - p3d_Fog.start)
                           : exp(FOG == 2 ? -thickness : -thickness * thickness);
    return mix(p3d_Fog.color.rgb, colour, clamp(clear, 0.0, 1.0));
}

// Bright light rolls off instead of clipping, and keeps most of its hue, or sunlit skin would go grey.
vec3 shoulder(vec3 colour) {
    vec4 channels = vec4(colour, max(max(colour.r, colour.g), max(colour.b, 1e-4)));
    vec4 over = max(channels - 0.8, 0.0);
    vec4 rolled = min(channels, 0.8) + 0.2 * over / (over + 0.2);
    return mix(rolled.rgb, colour * rolled.a / channels.a, 0.6);
}

// The final colour of a surface. Position and normal are in view space; `occlusion` is 1 in the open.
vec3 shade(vec3 albedo, vec3 position, vec3 normal, float occlusion, float gloss) {
    normal = normalize(normal);
    vec3 to_eye = normalize(-position);
    float skyward = dot(normal, normalize(p3d_ViewMatrix[2].xyz)) * 0.5 + 0.5;
    vec3 ambient = p3d_LightModel.ambient.rgb, diffuse = vec3(0.0), shine = vec3(0.0);
    if (LIGHTS < 0) {
        ambient = vec3(0.60, 0.62, 0.68);
        vec3 sun = normalize(mat3(p3d_ViewMatrix) * vec3(-0.45, -0.55, 0.70));
        add_light(vec3(0.56, 0.51, 0.42), sun, normal, to_eye, diffuse, shine);
    }
    EACH_LIGHT(ADD_LIGHT)
    ambient *= mix(vec3(0.74, 0.68, 0.62), vec3(1.08), skyward) * occlusion;
    if (LINEAR_COLOUR == 1) albedo = pow(albedo, vec3(2.2));
    vec3 colour = albedo * (ambient + diffuse * mix(occlusion, 1.0, 0.5)) + shine * gloss * (LINEAR_COLOUR == 1 ? 0.1 : 0.5);
    return fogged(LINEAR_COLOUR == 1 ? colour : shoulder(colour), position);
}
