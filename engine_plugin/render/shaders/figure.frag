#version 150
#define LIGHT_WRAP 0.3
#define SHADOW_OFFSET 0.06
#pragma include "lighting.glsl"
#pragma include "dissolve.glsl"

uniform vec4 p3d_ColorScale;
in vec3 position;
in vec3 normal;
in float occlusion;
flat in vec3 colour;
out vec4 pixel;

#if LEVEL < 2
#pragma include "figure_paint.glsl"
#endif

void main() {
    dissolve();
    vec3 albedo = colour;
    float gloss = 0.0;
#if LEVEL < 2
    paint_details(albedo, gloss);
#endif
    // Cloth and skin scatter light at grazing angles, which also parts a figure from those behind.
    float grazing = 1.0 - abs(dot(normalize(normal), normalize(position)));
    albedo += (0.06 + 0.12 * albedo) * grazing * grazing * grazing;
    pixel = vec4(shade(albedo * p3d_ColorScale.rgb, position, normal, occlusion, gloss), p3d_ColorScale.a);
}
