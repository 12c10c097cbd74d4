extends "../harness/scenario.gd"

const Launcher := preload("res://addons/qollapse/client/launcher.gd")
const Pulse := preload("res://addons/qollapse/client/pulse.gd")
const PIPES := {"model": "pipes", "region": {"size": [6, 4]}, "seed": 1}

@onready var _client: QollapseClient = added(QollapseClient.new())


# Gives every request the same reply.
class Canned:
	extends Node
	var reply := ""
	var heard := ""
	var _server := TCPServer.new()
	var _peer: StreamPeerTCP

	func port() -> int:
		_server.listen(0, "127.0.0.1")
		return _server.get_local_port()

	func _process(_delta: float) -> void:
		if _server.is_connection_available():
			_peer = _server.take_connection()
		if _peer and _peer.get_available_bytes() > 0:
			heard += _peer.get_string(_peer.get_available_bytes())
			_peer.put_data(reply.to_utf8_buffer())
			_peer = null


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


func test_streams_and_worlds_go_on_when_the_sidecar_dies_loses_its_port_or_hangs() -> void:
	var expected := _client.sample(PIPES)
	var own: QollapseClient = added(QollapseClient.new())
	own.url = free_url()
	ProjectSettings.set_setting("qollapse/sidecar/url", own.url)
	var world := _world(own.url)
	var events := []
	world.connected.connect(events.append.bind("connected"))
	world.disconnected.connect(events.append.bind("disconnected"))
	var stream := own.sample(PIPES)
	for again in 3:
		same((await stream.next()).cells, (await expected.next()).cells)
	await until(world.is_chunk_loaded.bind(Vector2i(1, 1)))
	_client.url = Launcher._own.address.url
	expect(_client.url != own.url)
	fails(await _client.describe(), "forbidden", "token")
	stream.paused = true
	var port := Launcher._own.address.port
	OS.execute("sh", ["-c", "kill -9 %d" % Launcher._own.pid])
	var squatter := TCPServer.new()
	await until(
		func() -> bool: return squatter.is_listening() or squatter.listen(port, "127.0.0.1") == OK
	)
	# What was sent before its death would hide the break for a long time.
	stream._call._exchange.close()
	stream._call._exchange._buffer.clear()
	await until(func() -> bool: return not Launcher._own.is_running())
	stream.paused = false
	world.follow.position.x = 2 * 8 * 16
	for again in 10:
		same((await stream.next()).cells, (await expected.next()).cells)
	stream.cancel()
	await until(world.is_chunk_loaded.bind(Vector2i(3, 1)))
	expect(not squatter.is_connection_available())
	events.clear()
	var patience := Pulse.patience_msec
	Pulse.patience_msec = 500
	OS.execute("sh", ["-c", "kill -STOP %d" % Launcher._own.pid])
	world.follow.position.x = 4 * 8 * 16
	await until(func() -> bool: return not events.is_empty())
	Pulse.patience_msec = patience
	await until(world.is_chunk_loaded.bind(Vector2i(5, 1)))
	same(events, ["disconnected", "connected"])
	looks_like(world.target, world.sample)
	Launcher.stop()


func test_a_game_is_told_why_its_sidecar_does_not_start() -> void:
	var recorded := Launcher._recorded()
	Launcher.record(["/bin/sh", "-c", "echo no libgomp here >&2; exit 3"])
	ProjectSettings.set_setting("qollapse/sidecar/url", free_url())
	var world := _world(ProjectSettings.get_setting("qollapse/sidecar/url"))
	await world.disconnected
	expect("no libgomp here" in world.client.get_trouble(), world.client.get_trouble())
	fails(await world.failed, "unavailable", "status 3 before it was ready. It said: no libgomp")
	Launcher.record(recorded)
	Launcher.stop()


func test_a_token_crosses_no_network_without_tls() -> void:
	var server: Canned = added(Canned.new())
	server.reply = _reply(200, '{"version": "1"}')
	# This spelling of the loopback address is not known as one, so it stands in for another machine.
	_client.url = "http://[::ffff:7f00:1]:%d" % server.port()
	_client.token = "open-sesame"
	fails(await _client.describe(), "forbidden", "allow_plaintext")
	same(server.heard, "")
	ProjectSettings.set_setting("qollapse/sidecar/allow_plaintext", true)
	succeeds(await _client.describe())
	ProjectSettings.set_setting("qollapse/sidecar/allow_plaintext", false)
	expect("Bearer open-sesame" in server.heard)


func test_failures_keep_their_meaning() -> void:
	var server: Canned = added(Canned.new())
	_client.url = "http://127.0.0.1:%d" % server.port()
	var kinds := {
		_reply(200, '{"version": "1"}').left(-4): "unavailable",
		_reply(200, '{"version": '): "unavailable",
		_reply(404, "<html>"): "unavailable",
		_reply(500, '{"code": "internal"}'): "internal",
		_reply(504, '{"code": "deadline_exceeded"}'): "not-found",
		_reply(429, '{"code": "resource_exhausted"}'): "too-large",
		_reply(429, "<html>"): "overloaded",
	}
	for reply: String in kinds:
		server.reply = reply
		fails(await _client.describe(), kinds[reply], "")


func test_a_chunk_that_ran_out_of_time_is_asked_for_again_but_not_for_ever() -> void:
	var server: Canned = added(Canned.new())
	server.reply = _reply(504, '{"code": "deadline_exceeded"}')
	_client.url = "http://127.0.0.1:%d" % server.port()
	_client.keep_trying = true
	fails(await _client.chunks({"model": "pipes"}, [Vector2i.ZERO]).wait(), "not-found", "")
	same(server.heard.count("GenerateChunks"), 3)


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
	OS.set_environment("QOLLAPSE_MAX_MESSAGE_BYTES", "10000")
	var pid := OS.create_process(words[0], words.slice(1))
	OS.unset_environment("QOLLAPSE_MAX_MESSAGE_BYTES")
	_client.url = "https://localhost:" + port
	_client.tls_options = TLSOptions.client(certificate)
	_client.keep_trying = true
	fails(await _client.describe(), "forbidden", "token")
	fails(await _client.sample(PIPES).wait(), "forbidden", "token")
	_client.token = "open-sesame-0123456789"
	succeeds(await _client.sample(PIPES.merged({"count": 3})).wait())
	var vast := PIPES.merged({"backend": "x".repeat(3_000_000)})
	fails(await _client.generate(vast), "too-large", "")
	fails(await _client.sample(vast).wait(), "too-large", "")
	OS.kill(pid)


func _world(url: String) -> QollapseWorld:
	var world := QollapseWorld.new()
	world.sample = meadow()
	world.target = layer(world.sample.tile_set)
	world.follow = added(Node2D.new())
	world.chunk_size = Vector2i(8, 8)
	world.view_distance = 1
	world.client.url = url
	world.disconnected.connect(world.client.get_trouble)
	return added(world)


static func _reply(status: int, body: String) -> String:
	return "HTTP/1.1 %d X\r\nContent-Length: %d\r\n\r\n%s" % [status, body.length(), body]
