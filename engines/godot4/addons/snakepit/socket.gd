# One WebSocket of JSON messages, and all else that snakepit.gd needs of Godot 4.
extends RefCounted

# A resume may bring a whole backlog within one frame.
const INBOUND_BYTES = 8 * 1024 * 1024
const OUTBOUND_BYTES = 1024 * 1024
const QUEUED_MESSAGES = 32768

var _peer = WebSocketPeer.new()


static func now():
	return Time.get_ticks_msec()


static func run_while_paused(node):
	node.process_mode = Node.PROCESS_MODE_ALWAYS


static func json_of(value):
	return JSON.stringify(value)


static func utf8_of(text):
	return text.to_utf8_buffer()


static func code_of(character):
	return character.unicode_at(0)


func _init(url):
	_peer.inbound_buffer_size = INBOUND_BYTES
	_peer.outbound_buffer_size = OUTBOUND_BYTES
	_peer.max_queued_packets = QUEUED_MESSAGES
	_peer.connect_to_url(url)


func is_open():
	return _peer.get_ready_state() == WebSocketPeer.STATE_OPEN


func is_closed():
	return _peer.get_ready_state() == WebSocketPeer.STATE_CLOSED


# Returns the messages that have come.
func poll():
	_peer.poll()
	var messages = []
	while _peer.get_available_packet_count() > 0:
		messages.append(JSON.parse_string(_peer.get_packet().get_string_from_utf8()))
	return messages


func send(bytes):
	if is_open():
		_peer.put_packet(bytes)


func close(code):
	if is_open():
		_peer.close(code)
		_peer.poll()
