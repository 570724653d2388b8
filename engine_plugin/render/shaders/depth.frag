#version 150
#pragma include "dissolve.glsl"

out vec4 pixel;

void main() {
    dissolve();
    pixel = vec4(1.0);
}
