# Godot's side of sprites.py, which writes settings.json and state.bin beside a copy of this file.
extends SceneTree

const ROW = 1024  # Texels in a row of the starting state. A particle has two: its position and velocity.

const MOTION = """
shader_type particles;
render_mode disable_force, disable_velocity;
uniform sampler2D start;
uniform float time;
{advance}
void vertex() {
	vec3 p = TRANSFORM[3].xyz;
	vec3 v = VELOCITY;
	if (RESTART) {
		ivec2 texel = ivec2(2 * INDEX % {row}, 2 * INDEX / {row});
		p = texelFetch(start, texel, 0).xyz;
		v = texelFetch(start, texel + ivec2(1, 0), 0).xyz;
	} else {
		advance(p, v, time);
	}
	TRANSFORM[3].xyz = p;
	VELOCITY = v;
}
"""

const LOOK = """
shader_type spatial;
render_mode unshaded, blend_add, depth_draw_never, depth_test_disable;
uniform float pixels_at_a_metre;
uniform float strength;

void vertex() {
	POINT_SIZE = pixels_at_a_metre / -(MODELVIEW_MATRIX * vec4(VERTEX, 1.0)).z;
}

void fragment() {
	vec2 offset = 2.0 * POINT_COORD - 1.0;
	float inside = max(1.0 - dot(offset, offset), 0.0);
	ALBEDO = vec3(strength * inside * inside);
}
"""

var settings = parse_json(read("settings.json").get_string_from_utf8())
var viewport = Viewport.new()
var motion = material(MOTION.format({"advance": settings.advance, "row": ROW}))


func _initialize():
	# Only the offscreen picture is drawn: no other side pays for a window.
	viewport.size = Vector2(settings.size[0], settings.size[1])
	viewport.render_target_update_mode = Viewport.UPDATE_ALWAYS
	viewport.render_target_v_flip = true
	viewport.usage = Viewport.USAGE_3D_NO_EFFECTS
	viewport.add_child(camera())
	viewport.add_child(particles())
	root.add_child(viewport)


func _idle(_delta):
	VisualServer.viewport_set_active(root.get_viewport_rid(), false)
	draw()  # Godot steps only the particles that the frame before has seen.
	draw()  # They are born.
	var connection = StreamPeerTCP.new()
	connection.connect_to_host("127.0.0.1", int(settings.port))
	while connection.get_status() == StreamPeerTCP.STATUS_CONNECTING:
		OS.delay_msec(1)
	var steps = 0
	while true:
		var request = connection.get_data(1)
		if request[0] != OK:
			return true
		if request[1].get_string_from_ascii() == "f":
			motion.set_shader_param("time", (steps + 0.5) * settings.dt)
			draw()
			steps += 1
		else:
			viewport.get_texture().get_data().save_png("res://picture.png")
		connection.put_u8(0)


func draw():
	VisualServer.force_draw(false, settings.dt)  # With no swap of buffers, this ends in glFinish.


func camera():
	var camera = Camera.new()
	camera.fov = settings.fov
	camera.transform = Transform(Basis(), vector(settings.position)).looking_at(vector(settings.target), Vector3.UP)
	camera.environment = Environment.new()
	camera.environment.background_mode = Environment.BG_COLOR
	camera.environment.background_color = Color.black
	return camera


func particles():
	var image = Image.new()
	image.create_from_data(ROW, 2 * int(settings.count) / ROW, false, Image.FORMAT_RGBF, read("state.bin"))
	var start = ImageTexture.new()
	start.create_from_image(image, 0)
	motion.set_shader_param("start", start)

	var look = material(LOOK)
	look.set_shader_param("pixels_at_a_metre", settings.pixels_at_a_metre)
	look.set_shader_param("strength", settings.light)

	var particles = Particles.new()
	particles.amount = int(settings.count)
	particles.lifetime = 600
	particles.explosiveness = 1
	particles.visibility_aabb = AABB(-50 * Vector3.ONE, 100 * Vector3.ONE)
	particles.cast_shadow = GeometryInstance.SHADOW_CASTING_SETTING_OFF
	particles.process_material = motion
	particles.draw_pass_1 = PointMesh.new()
	particles.material_override = look
	return particles


static func material(code):
	var material = ShaderMaterial.new()
	material.shader = Shader.new()
	material.shader.code = code
	return material


static func read(name):
	var file = File.new()
	file.open("res://" + name, File.READ)
	return file.get_buffer(file.get_len())


static func vector(values):
	return Vector3(values[0], values[1], values[2])
