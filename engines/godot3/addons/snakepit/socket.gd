# One WebSocket of JSON messages, and all else that snakepit.gd needs of Godot 3.
extends Reference

# Godot drops what doesn't fit, and a resume may bring a whole backlog within one frame.
const INBOUND_KB = 8192
const INBOUND_MESSAGES = 32768
const OUTBOUND_KB = 1024
const OUTBOUND_MESSAGES = 1024

var _client = WebSocketClient.new()
var _messages = []


static func now():
	return OS.get_ticks_msec()


static func run_while_paused(node):
	node.pause_mode = Node.PAUSE_MODE_PROCESS


static func json_of(value):
	return to_json(value)


static func utf8_of(text):
	return text.to_utf8()


static func code_of(character):
	return character.ord_at(0)


func _init(url):
	_client.set_buffers(INBOUND_KB, INBOUND_MESSAGES, OUTBOUND_KB, OUTBOUND_MESSAGES)
	_client.connect("data_received", self, "_take")
	_client.connect_to_url(url)


func is_open():
	return _client.get_connection_status() == NetworkedMultiplayerPeer.CONNECTION_CONNECTED


func is_closed():
	return _client.get_connection_status() == NetworkedMultiplayerPeer.CONNECTION_DISCONNECTED


# Returns the messages that have come.
func poll():
	_client.poll()
	var messages = _messages
	_messages = []
	return messages


func send(bytes):
	if is_open():
		_client.get_peer(1).put_packet(bytes)


func close(code):
	if is_open():
		_client.get_peer(1).close(code)
		_client.poll()


func _take():
	_messages.append(parse_json(_client.get_peer(1).get_packet().get_string_from_utf8()))
