extends "../harness/scenario.gd"

const Launcher := preload("res://addons/qollapse/client/launcher.gd")
const PIPES := {"model": "pipes", "region": {"size": [6, 4]}, "seed": 1}

@onready var _client: QollapseClient = added(QollapseClient.new())


func test_generate_check_and_describe_are_awaited() -> void:
	var content := (await _client.generate(PIPES)).content
	same([content.size, content.valid, content.random_seed], [Vector3i(6, 4, 1), true, 1])
	same(content.tile_at(5, 3), content.tiles[content.cells[23]])
	expect("pipes" in (await _client.describe()).response["presets"])
	same((await _client.check({"model": "checkerboard"})).response["tiles"], ["white", "black"])
	fails(await _client.generate({"model": "pipe"}), "bad-input", 'Did you mean "pipes"')


func test_one_sample_call_gives_100_different_contents() -> void:
	var stream := _client.sample(PIPES.merged({"count": 100}))
	var seen := {}
	stream.content_received.connect(func(each: QollapseContent) -> void: seen[each.cells] = true)
	succeeds(await stream.wait())
	same(seen.size(), 100)


func test_an_endless_stream_is_read_at_ones_own_pace_and_cancelled() -> void:
	var stream := _client.sample(PIPES)
	same((await stream.next()).cells, (await _client.generate(PIPES)).content.cells)
	await frames(10)
	same(
		(await stream.next()).cells,
		(await _client.sample(PIPES.merged({"count": 2})).wait()).content.cells
	)
	stream.cancel()
	same(await stream.next(), null)
	fails(stream.outcome, "cancelled", "")


func test_a_model_that_the_sidecar_forgot_is_sent_again() -> void:
	var rules := (await _client.learn("checkerboard")).rules
	_client._link.remember(rules._identity(), "0".repeat(64))
	succeeds(await _client.generate(PIPES.merged({"model": rules}, true)))
	expect(_client._link.hash_of(rules._identity()) != "0".repeat(64))


func test_chunks_come_in_the_order_asked_for() -> void:
	var positions := [Vector2i(1000000, -1000000), Vector2i.ZERO]
	var stream := _client.chunks({"model": "pipes", "size": [8, 8], "seed": 1}, positions)
	same((await stream.next()).chunk, Vector3i(1000000, -1000000, 0))
	same((await stream.next()).chunk, Vector3i.ZERO)
	succeeds(await stream.wait())


func test_a_sidecar_is_started_and_streams_and_worlds_outlive_its_death() -> void:
	var expected := _client.sample(PIPES)
	var own: QollapseClient = added(QollapseClient.new())
	own.url = free_url()
	ProjectSettings.set_setting("qollapse/sidecar/url", own.url)
	var world := QollapseWorld.new()
	world.sample = meadow()
	world.target = layer(world.sample.tile_set)
	world.follow = added(Node2D.new())
	world.chunk_size = Vector2i(8, 8)
	world.view_distance = 1
	world.client.url = own.url
	var events := []
	world.connected.connect(events.append.bind("connected"))
	world.disconnected.connect(events.append.bind("disconnected"))
	add_child(world)
	var stream := own.sample(PIPES)
	for again in 3:
		same((await stream.next()).cells, (await expected.next()).cells)
	await until(world.is_chunk_loaded.bind(Vector2i(1, 1)))
	stream.paused = true
	OS.execute("sh", ["-c", "kill -9 %d" % Launcher._pid])
	# What was sent before its death would hide the break for a long time.
	stream._call._exchange.close()
	stream._call._exchange._buffer.clear()
	stream.paused = false
	world.follow.position.x = 2 * 8 * 16
	for again in 10:
		same((await stream.next()).cells, (await expected.next()).cells)
	await until(world.is_chunk_loaded.bind(Vector2i(3, 1)))
	same(events, ["connected", "disconnected", "connected"])
	looks_like(world.target, world.sample)
	Launcher.stop()


func test_a_hosted_sidecar_is_called_over_tls_with_its_token() -> void:
	var key := Crypto.new().generate_rsa(2048)
	var certificate := Crypto.new().generate_self_signed_certificate(
		key, "CN=localhost,O=test,C=DE", "20200101000000", "20990101000000"
	)
	key.save("user://key.pem")
	certificate.save("user://certificate.pem")
	write("user://token", "open-sesame-0123456789")
	var port := free_url().get_slice(":", 2)
	var words := (
		Launcher.command() + PackedStringArray(["serve", "--grpc-port", "0", "--http-port", port])
	)
	words.append_array(["--parent-pid", str(OS.get_process_id())])
	var files := {"--tls-key": "key.pem", "--tls-cert": "certificate.pem", "--token-file": "token"}
	for option: String in files:
		words.append_array([option, OS.get_user_data_dir().path_join(files[option])])
	var pid := OS.create_process(words[0], words.slice(1))
	_client.url = "https://localhost:" + port
	_client.tls_options = TLSOptions.client(certificate)
	_client.keep_trying = true
	fails(await _client.describe(), "forbidden", "token")
	fails(await _client.sample(PIPES).wait(), "forbidden", "token")
	_client.token = "open-sesame-0123456789"
	succeeds(await _client.sample(PIPES.merged({"count": 3})).wait())
	OS.kill(pid)
