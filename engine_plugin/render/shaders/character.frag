#version 150
// TEXTURE is 0 for none, 1 for one sampled as it is stored, 2 for one that OpenGL makes linear.
#define LIGHT_WRAP 0.2
#define SHADOW_OFFSET 0.06
#pragma include "lighting.glsl"
#pragma include "dissolve.glsl"

#if TEXTURE > 0
uniform sampler2D jostle_colours;
#endif
uniform vec4 p3d_ColorScale;
in vec3 position;
in vec3 normal;
in vec2 on_texture;
in vec3 colour;
flat in vec4 over;
out vec4 pixel;

void main() {
    dissolve();
    vec3 albedo = colour;
#if TEXTURE > 0
    vec4 texel = texture(jostle_colours, on_texture);
    if (CUT_OUT == 1 && texel.a < 0.5) discard;
    albedo *= TEXTURE == 2 ? pow(texel.rgb, vec3(1.0 / 2.2)) : texel.rgb;
#endif
    // Nothing tells these characters' clothes from their skin, so all is dyed, keeping its pattern.
    albedo = mix(albedo, over.rgb * (0.7 + 0.1 * dot(albedo, vec3(1.0))), over.a);
    vec3 seen_side = gl_FrontFacing ? normal : -normal;
    pixel = vec4(shade(albedo * p3d_ColorScale.rgb, position, seen_side, 1.0, 0.1), p3d_ColorScale.a);
}
