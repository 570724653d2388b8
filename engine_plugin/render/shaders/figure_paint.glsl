// Faces, necklines, stripes and soles, drawn as distance fields on the figure at rest.

const int SHOE = -1, HAIR = 1, TOP = 2, FACE = 8, BODICE = 10;
// Bits of `paint.y`, after two for the neckline.
const int STRIPES = 4, WOMAN = 8, STUBBLE = 16, BEARD = 32, GLASSES = 64, SMILE = 128, PALE_EYES = 256;

in vec3 at_rest;
flat in vec3 second_colour;
flat in ivec2 paint;
flat in float eyelids;

float blur = 1.0;  // m that a pixel covers

float has(int bit) {
    return (paint.y & bit) != 0 ? 1.0 : 0.0;
}

float inside(float distance_out) {
    return clamp(0.5 - distance_out / blur, 0.0, 1.0);
}

// Thinner than a pixel, a line fades rather than breaks up.
float stroke(float distance_off, float half_width) {
    return inside(distance_off - half_width) - inside(distance_off + half_width);
}

vec3 with_eyes(vec3 skin, vec2 at, vec3 dark) {
    vec2 eye = at - vec2(0.0325, 1.6385);
    float across = eye.x / 0.0152;
    float arch = 1.0 - across * across;
    float lower = 0.0005 * across - 0.0054 * arch;
    float upper = mix(lower, 0.0005 * across + 0.0082 * arch, eyelids);
    float open_eye = max(inside(eye.y - upper) - inside(eye.y - lower), 0.0);
    float from_pupil = length(eye - vec2(-0.0002, 0.0012));
    vec3 iris = mix(vec3(0.27, 0.16, 0.09), vec3(0.24, 0.38, 0.44), has(PALE_EYES));
    vec3 ball = mix(mix(vec3(0.93, 0.91, 0.88), skin, 0.18), iris, inside(from_pupil - 0.0078));
    ball = mix(ball, vec3(0.04), inside(from_pupil - 0.0038));
    ball = mix(ball, vec3(1.0), 0.8 * inside(length(vec2(at_rest.x - sign(at_rest.x) * 0.0321, eye.y) - vec2(0.0024, 0.004)) - 0.0011));
    vec2 socket = (eye - vec2(0.0, 0.005)) / vec2(0.022, 0.013);
    skin *= 1.0 - vec3(0.10, 0.14, 0.14) * max(1.0 - dot(socket, socket), 0.0);
    skin = mix(skin, ball, open_eye);
    float lashes = stroke(eye.y - upper, 0.0009 + 0.0005 * has(WOMAN) * (1.2 + across));
    skin = mix(skin, vec3(0.09, 0.06, 0.05), lashes * inside(abs(eye.x - 0.001) - 0.0158));

    float along = (at.x - 0.036) / 0.021;
    float brow = 1.6615 + 0.0002 * along - (0.0030 + 0.0016 * has(WOMAN)) * along * along;
    float thickness = mix(0.0032, 0.0020, has(WOMAN)) * (1.0 - 0.35 * along) * sqrt(max(1.0 - pow(abs(along), 6.0), 0.0));
    return mix(skin, dark, 0.9 * stroke(at.y - brow, thickness));
}

vec3 with_mouth(vec3 skin, vec3 bare, vec2 at) {
    float across = at.x / 0.0225;
    float parting = 1.5705 + (0.0016 + 0.0042 * has(SMILE)) * across * across;
    float full = max(1.0 - across * across, 0.0) * (1.0 + 0.25 * has(WOMAN));
    float lips = inside(at.y - parting - 0.0036 * full) - inside(at.y - parting + 0.0054 * full);
    skin = mix(skin, bare * mix(vec3(0.90, 0.74, 0.72), vec3(0.90, 0.58, 0.60), has(WOMAN)), lips);
    return mix(skin, bare * vec3(0.48, 0.30, 0.28), stroke(at.y - parting, 0.0007) * inside(at.x - 0.0235));
}

vec3 face(vec3 bare) {
    vec2 at = vec2(abs(at_rest.x), at_rest.z);
    vec2 cheek = (at - vec2(0.046, 1.603)) / 0.027;
    vec3 skin = bare * (1.0 - vec3(0.0, 0.07, 0.06) * (1.0 + 0.6 * has(WOMAN)) * max(1.0 - dot(cheek, cheek), 0.0));
    float jaw = 1.590 - 0.012 * smoothstep(0.008, 0.032, at.x) + 0.05 * smoothstep(0.04, 0.082, at.x);
    float whiskers = (1.0 - smoothstep(-0.004, 0.003, at.y - jaw)) * smoothstep(0.0, 0.016, at_rest.y);
    skin = mix(skin, second_colour, whiskers * max(0.28 * has(STUBBLE), 0.88 * has(BEARD)));
    vec3 front = with_mouth(with_eyes(skin, at, min(second_colour, bare) * 0.7), bare, at);

    vec2 lens = abs(at - vec2(0.034, 1.637)) - vec2(0.012, 0.005);
    float rim = length(max(lens, 0.0)) - 0.0125;
    float frame = max(stroke(rim, 0.0013), stroke(at.y - 1.644, 0.0014) * step(0.0, rim)) * has(GLASSES);
    return mix(at_rest.y > 0.04 ? front : skin, vec3(0.12, 0.09, 0.08), frame * step(0.0, at_rest.y));
}

vec3 garment(vec3 cloth) {
    vec2 at = vec2(abs(at_rest.x), at_rest.z);
    float band = inside(abs(fract(at.y / 0.05) - 0.5) * 0.05 - 0.008);
    vec3 contrast = dot(cloth, vec3(1.0)) > 2.1 ? vec3(0.2, 0.26, 0.4) : vec3(0.93, 0.9, 0.84);
    cloth = mix(cloth, contrast, has(STRIPES) * band * step(at.y, 1.42));

    int neckline = paint.x == BODICE && at_rest.y > 0.0 ? paint.y & 3 : 0;
    float scoop = (length((at - vec2(0.0, 1.49)) / vec2(0.078, 0.088)) - 1.0) * 0.08;
    float vee = (at.x - (at.y - 1.385) * 0.58) * 0.86;
    float lapel = at.x - 0.026 - 0.024 * smoothstep(1.2, 1.46, at.y);
    float edge = neckline == 1 ? scoop : neckline == 2 ? vee : neckline == 3 ? lapel : 1.0;
    float facing = neckline == 3 ? 0.004 + 0.036 * smoothstep(1.12, 1.42, at.y) : 0.008;
    cloth *= 1.0 - 0.12 * inside(edge - facing) - 0.18 * stroke(edge - facing, 0.001);
    vec3 beneath = second_colour * (1.0 - (neckline == 3 ? 0.3 : 0.08) * smoothstep(-0.016, 0.0, edge));
    return mix(cloth, beneath, inside(edge));
}

void paint_details(inout vec3 albedo, inout float gloss) {
    blur = max(0.7 * length(fwidth(at_rest)), 1e-5);
    if (paint.x == FACE) albedo = face(albedo);
    if (paint.x == BODICE || paint.x == TOP) albedo = garment(albedo);
    if (paint.x == SHOE) albedo = mix(albedo, second_colour, inside(at_rest.z - 0.019));
    if (paint.x == HAIR) {
        float round_the_head = at_rest.x / (length(at_rest.xy) + 0.02) * 30.0 + at_rest.y * 60.0;
        float strands = sin(round_the_head + 2.0 * sin(round_the_head * 0.37)) * clamp(1.5 - blur * 250.0, 0.0, 1.0);
        albedo *= 1.0 + 0.07 * strands;
        gloss = 0.2 + 0.08 * strands;
    }
    if (paint.x == FACE || paint.x == 0 || paint.x == SHOE) gloss = 0.1;
}
