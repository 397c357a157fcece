# Runs the add-on for a test. It calls the methods that come over TCP, one a line, and sends back every signal.
extends SceneTree

var net = load("res://addons/snakepit/snakepit.gd").new()
var tcp = StreamPeerTCP.new()
var pending = ""


func _initialize():
	Engine.target_fps = 120
	tcp.connect_to_host("127.0.0.1", int(OS.get_environment("PUPPET_PORT")))
	while tcp.get_status() == StreamPeerTCP.STATUS_CONNECTING:
		OS.delay_msec(5)
	tcp.set_no_delay(true)
	root.add_child(net)
	for each in net.get_script().get_script_signal_list():
		if each["name"] != "received":
			net.connect(each["name"], self, "tell%d" % each["args"].size(), [each["name"]])


func _idle(_delta):
	if tcp.get_status() != StreamPeerTCP.STATUS_CONNECTED:
		return true
	pending += tcp.get_string(tcp.get_available_bytes())
	var lines = pending.split("\n")
	pending = lines[-1]
	for index in range(lines.size() - 1):
		obey(parse_json(Marshalls.base64_to_utf8(lines[index])))


func obey(words):
	var method = words.pop_front()
	match method:
		"push":
			net.push(Vector2(words[0], words[1]))
		"publish_numbers":
			net.publish(words[0], {"nan": NAN, "list": [INF, -INF, -1.5], "text": "nan \"-inf"})
		"get":
			tell1(net.get(words[0]), "got")
		"pause":
			paused = true
		"free":
			net.free()
		_:
			net.callv(method, words)


func tell(words):
	tcp.put_data((to_json(words) + "\n").to_utf8())


func tell0(name):
	tell([name])


func tell1(a, name):
	tell([name, a])


func tell2(a, b, name):
	tell([name, a, b])


func tell3(a, b, c, name):
	tell([name, a, b, c])
