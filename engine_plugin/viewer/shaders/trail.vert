#version 150

uniform mat4 p3d_ModelViewMatrix;
uniform mat4 p3d_ProjectionMatrix;
uniform vec4 p3d_ColorScale;
uniform float ceiling;  // the height from which floors are cut away

in vec4 p3d_Vertex;
in vec4 paint;

out vec3 position;
out vec4 colour;

void main() {
    vec4 seen = p3d_ModelViewMatrix * p3d_Vertex;
    gl_Position = p3d_ProjectionMatrix * seen;
    position = seen.xyz;
    colour = paint * p3d_ColorScale;
    colour.a *= step(p3d_Vertex.z, ceiling);
}
