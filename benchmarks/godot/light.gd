# Godot's side of light.py, which writes settings.json beside a copy of this file.
extends SceneTree

var viewport = Viewport.new()


func _initialize():
	var file = File.new()
	file.open("res://settings.json", File.READ)
	var settings = parse_json(file.get_as_text())
	viewport.size = Vector2(settings.size[0], settings.size[1])
	viewport.render_target_update_mode = Viewport.UPDATE_ALWAYS
	viewport.render_target_v_flip = true
	viewport.msaa = Viewport.MSAA_4X
	viewport.shadow_atlas_size = 256  # With none, not even the sun casts a shadow.
	viewport.usage = Viewport.USAGE_3D_NO_EFFECTS
	var camera = Camera.new()
	camera.fov = settings.fov
	camera.transform = Transform(Basis(), vector(settings.position)).looking_at(vector(settings.target), Vector3.UP)
	camera.environment = Environment.new()
	camera.environment.background_mode = Environment.BG_COLOR
	viewport.add_child(camera)
	var ball = SphereMesh.new()
	ball.radius = 0.5
	ball.height = 1
	ball.radial_segments = 48
	ball.rings = 24
	for place in settings.balls:
		add_solid(ball, vector(place), Color.tomato, 0.4)
	# A mesh takes only eight lamps, so the ground is cut up finely where they are.
	for k in 64:
		var corner = Vector3(k % 8 - 4, 0, k / 8 - 6) * 8
		var cuts = 8 if corner.x in [-8.0, 0.0] and corner.z in [-8.0, 0.0] else 1
		var tile = PlaneMesh.new()
		tile.size = Vector2(8, 8) / cuts
		for n in cuts * cuts:
			var place = corner + Vector3(n % cuts + 0.5, 0, n / cuts + 0.5) * 8 / cuts
			add_solid(tile, place, Color.silver, 1).cast_shadow = GeometryInstance.SHADOW_CASTING_SETTING_OFF
	var sun = DirectionalLight.new()
	sun.transform = Transform().looking_at(vector(settings.sun.direction), Vector3.UP)
	sun.light_energy = settings.sun.intensity
	sun.shadow_enabled = true
	sun.directional_shadow_mode = DirectionalLight.SHADOW_ORTHOGONAL
	sun.directional_shadow_max_distance = 25
	viewport.add_child(sun)
	for place in settings.lamps:
		var lamp = OmniLight.new()
		lamp.translation = vector(place)
		lamp.omni_range = settings["range"]
		viewport.add_child(lamp)
	root.add_child(viewport)


func add_solid(mesh, place, color, roughness):
	var solid = MeshInstance.new()
	solid.mesh = mesh
	solid.translation = place
	solid.material_override = SpatialMaterial.new()
	solid.material_override.albedo_color = color
	solid.material_override.roughness = roughness
	viewport.add_child(solid)
	return solid


func _idle(_delta):
	VisualServer.viewport_set_active(root.get_viewport_rid(), false)
	var times = []
	for _round in 12:
		var start = OS.get_ticks_usec()
		VisualServer.force_draw(false)  # With no swap of buffers, this ends in glFinish.
		times.append((OS.get_ticks_usec() - start) / 1000.0)
	viewport.get_texture().get_data().save_png("res://picture.png")
	var file = File.new()
	file.open("res://times.json", File.WRITE)
	file.store_string(to_json(times))
	file.close()
	quit()


func vector(parts):
	return Vector3(parts[0], parts[1], parts[2])
