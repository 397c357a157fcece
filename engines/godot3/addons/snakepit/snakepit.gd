# A Snakepit client. The manual is docs/engines.md in the Snakepit package.
# This file is the same for Godot 3 and 4; what differs between them is in socket.gd.
extends Node
class_name Snakepit

signal connected
signal disconnected
signal signed_in(account)
signal leaderboard(board, request)
signal joined
signal resumed
signal removed(code, message)
signal refused(code, message)
signal tick(state)
signal player_joined(player)
signal player_moved(player)
signal player_left(player)
signal callback(id, payload, from)
signal missed(count)
# Every event of the protocol, with or without a signal of its own.
signal received(event, args)

const JsonWriter = preload("json_writer.gd")
const KeyFile = preload("key_file.gd")
const Socket = preload("socket.gd")

const ECHO_MS = 1000
const PATIENCE_MS = 5000
const PUSH_MS = 16
const LONGEST_RETRY_MS = 2000
const MOST_WAITING = 10000
# A message much larger would get no answer, and hold up all that waits behind it.
const MOST_BYTES = 1000000
const MOST_BOARDS = 100
# For a key, or a request for a board.
const MOST_REQUEST_BYTES = 1000
# The share of the server's rate limit that the outbox may use. Positions and inputs need the rest.
const SHARE = 0.6
const BURST_MS = 500

# For a locked server. It is sent before each join, so a new one may be set at any time.
var token = ""
var player_name = ""

# {id, name, key} once signed in. A token's user has no key.
var account = {}
var player_id = ""
var room_key = ""
var room = {}
var state = {}
# The other players by id: {id, name, position}.
var players = {}

var _json = JsonWriter.new()
var _url = ""
var _socket = null
var _is_open = false
var _is_seated = false
var _is_joining = false
var _retry_at = 0
var _retry_ms = 0
# Since when an answer is due, or -1.
var _waiting_since = -1
var _echo_at = 0

var _resume = ""
var _seen = {}
var _limits = {"eventsPerSecond": 10, "bytesPerSecond": 16384}
# Joins, publishes and other events in their order: those still to go, and publishes still to be answered.
var _unsent = []
var _unanswered = []
var _published = 0
var _busy_until = 0.0
var _position = Vector2()
var _has_moved = false
var _push_at = 0

var _keys = KeyFile.new()
var _wants_account = false
var _given_key = ""
# A greeting tells one connection who this is: the token if there is one, and then the account if one is wanted.
var _is_greeting_due = false
# The token of the greeting under way, and of the one that succeeded. Null for none.
var _greeting_with = null
var _greeted_with = null
# Requests for boards. The first stays until it is answered.
var _boards = []
var _is_reading = false


# Takes the address of the server's page, such as "https://example.com/game". Reconnects until close().
func connect_to_server(url):
	close()
	_url = url.strip_edges().trim_suffix("/").trim_suffix("/ws") + "/ws"
	if _url.begins_with("http"):
		_url = "ws" + _url.trim_prefix("http")
	elif not "://" in _url:
		_url = "ws://" + _url


# Gives the seat up, and stays disconnected.
func close():
	if _socket:
		_socket.close(1000)
	_socket = null
	_url = ""
	_is_open = false
	_is_joining = false
	_retry_at = 0
	_unsent = []
	_boards = []
	_wants_account = false
	_given_key = ""
	account = {}
	_forget_room()


# Signs in with the key that is kept for this server, or as a new guest, or with a key from another device.
func sign_in(key = ""):
	if _json.write(key).size() > MOST_REQUEST_BYTES:
		emit_signal("refused", "too-large", "That is too long for an account's key.")
		return
	_wants_account = true
	_given_key = key.strip_edges()
	_is_greeting_due = true


# Takes a request such as {"game": "snake", "board": "best"}. The signal `leaderboard` brings the answer.
func read_leaderboard(request):
	if _boards.size() >= MOST_BOARDS:
		emit_signal("refused", "rate-limited", "Too many boards are waiting to be read.")
	elif _json.write(request).size() > MOST_REQUEST_BYTES:
		emit_signal("refused", "too-large", "A request for a board may have at most %d bytes." % MOST_REQUEST_BYTES)
	else:
		_boards.append(request.duplicate(true))
		_ask_for_greeting()


func create(options = {}):
	quick_play({"create": options})


func join(key):
	quick_play({"room": key})


# Takes any join request of the protocol, such as {"game": "relay"}.
func quick_play(request = {}):
	send("join game", [request])


func leave():
	send("leave")


# Reaches every other member once and in order, across lost connections too.
func publish(id, payload = null):
	send("publish", [id, payload])


# May be called every frame: only the latest position is sent.
func push(position):
	_has_moved = _has_moved or position.x != _position.x or position.y != _position.y
	_position = position


# Sent at once or not at all, since a late input does more harm than none.
func input(value):
	if _is_seated:
		_send_now("input", [value])


# Any event of the protocol, such as "ready". It waits its turn behind joins and publishes.
func send(event, args = []):
	if _unsent.size() + _unanswered.size() >= MOST_WAITING:
		emit_signal("refused", "rate-limited", "Too many messages are waiting to go out.")
		return
	if _json.write(args).size() > MOST_BYTES:
		emit_signal("refused", "too-large", "A message may have at most %d bytes." % MOST_BYTES)
		return
	_unsent.append({"event": event, "args": args.duplicate(true)})
	_flush()


func _ready():
	Socket.run_while_paused(self)


func _notification(what):
	if what == NOTIFICATION_PREDELETE and _socket:
		_socket.close(1000)


func _process(_delta):
	var now = Socket.now()
	if not _socket and _url != "" and now >= _retry_at:
		_socket = Socket.new(_url)
		_waiting_since = now
	if not _socket:
		return
	var socket = _socket
	var messages = socket.poll()
	if socket.is_open() and not _is_open:
		_opened()
	for message in messages:
		# A signal's handler may have closed the socket. What Godot could not parse is null.
		if socket == _socket and message != null:
			_receive(message)
	if socket != _socket:
		return
	if socket.is_closed() or (_waiting_since >= 0 and now - _waiting_since > PATIENCE_MS):
		_drop()
	elif _is_open:
		_keep_up(now)


func _opened():
	_is_open = true
	_waiting_since = -1
	_is_greeting_due = _wants_account or _boards.size() > 0
	_greeting_with = null
	_greeted_with = null
	_is_reading = false
	if _resume != "":
		_is_joining = true
		_send_now("join game", [{"resume": _resume, "seen": _seen}], "resume")
	emit_signal("connected")


func _keep_up(now):
	if now >= _echo_at:
		_echo_at = now + ECHO_MS
		if _waiting_since < 0:
			_waiting_since = now
		_send_now("echo", [], "echo")
	if _is_seated and _has_moved and now >= _push_at:
		_push_at = now + PUSH_MS
		_has_moved = false
		_send_now("push", [_position.x, _position.y])
	_flush()
	if _is_greeting_due and _greeting_with == null:
		_greet()
	if _boards.size() > 0 and not _is_reading and not _is_greeting():
		_is_reading = true
		_send_now("leaderboard", [_boards[0]], "leaderboard")


# Ends the connection as a lost one, so that the server holds the seat.
func _drop():
	var was_open = _is_open
	_socket.close(4000)
	_socket = null
	_is_open = false
	_is_seated = false
	_is_joining = false
	_retry_at = Socket.now() + _retry_ms
	_retry_ms = min(_retry_ms * 2 + 250, LONGEST_RETRY_MS)
	_unsent = _unanswered + _unsent
	_unanswered = []
	if was_open:
		emit_signal("disconnected")


# Returns the message's size.
func _send_now(event, args, id = null):
	var bytes = _json.write({"event": event, "args": args, "id": id})
	_socket.send(bytes)
	return bytes.size()


func _flush():
	var now = Socket.now()
	while _is_open and not _is_joining and _unsent.size() > 0 and _busy_until < now + BURST_MS:
		var next = _unsent[0]
		var bytes = 0
		if next["event"] == "join game":
			if _wants_account:
				_ask_for_greeting()
			# It stays at the head of the outbox until it is answered.
			if not _is_greeting():
				_send_join(next["args"][0])
			return
		_unsent.pop_front()
		if next["event"] == "publish":
			if not next.has("number"):
				_published += 1
				next["number"] = _published
			_unanswered.append(next)
			bytes = _send_now("publish", next["args"] + [next["number"]], next["number"])
		else:
			bytes = _send_now(next["event"], next["args"])
		var seconds = max(1.0 / _limits["eventsPerSecond"], (bytes + 32.0) / _limits["bytesPerSecond"])
		_busy_until = max(_busy_until, now) + seconds * 1000 / SHARE
		if next["event"] == "leave":
			_forget_room()


func _send_join(given):
	var request = {"x": _position.x, "y": _position.y}
	if player_name != "":
		request["name"] = player_name
	for field in given:
		request[field] = given[field]
	if token != "":
		_send_now("auth", [{"token": token}], "auth")
	_is_joining = true
	_send_now("join game", [request], "join")


func _is_greeting():
	return _is_greeting_due or _greeting_with != null


func _ask_for_greeting():
	if _greeting_with == null and _greeted_with != token:
		_is_greeting_due = true


func _greet():
	_is_greeting_due = false
	_greeting_with = token
	_greeted_with = null
	# The sign-in waits for the answer, or a token that has expired would make a guest of its user.
	if token != "":
		_send_now("auth", [{"token": token}], "greeting")
	else:
		_token_answered({"ok": true})


func _token_answered(answer):
	if not answer["ok"] or not _wants_account:
		_end_greeting(answer)
		return
	var key = _given_key if _given_key != "" else account.get("key", _keys.read(_url))
	var request = {"create": _given_key == ""}
	if key != "":
		request["key"] = key
	_send_now("sign in", [request], "sign in")


func _sign_in_answered(answer):
	if answer["ok"]:
		account = answer["account"] if answer["account"] != null else {}
		if account.has("key"):
			_keys.write(_url, account["key"])
	_end_greeting(answer)
	if answer["ok"]:
		emit_signal("signed_in", account)


func _end_greeting(answer):
	_greeted_with = _greeting_with if answer["ok"] else null
	_greeting_with = null
	# If sign_in() was called meanwhile, the key and the join are for the next greeting.
	if not _is_greeting_due:
		var is_join_next = not _is_joining and _unsent.size() > 0 and _unsent[0]["event"] == "join game"
		if is_join_next and _wants_account and not answer["ok"]:
			# Games play on while the database is down. Any other failure is the join's too.
			if answer["error"]["code"] == "unavailable" and _given_key == "":
				_send_join(_unsent[0]["args"][0])
			else:
				_unsent.pop_front()
		_given_key = ""
	if not answer["ok"]:
		emit_signal("refused", answer["error"]["code"], answer["error"]["message"])


func _board_answered(answer):
	var request = _boards.pop_front()
	_is_reading = false
	if not answer["ok"]:
		emit_signal("refused", answer["error"]["code"], answer["error"]["message"])
		return
	var board = {}
	for field in ["entries", "own", "total", "offset"]:
		board[field] = answer.get(field)
	emit_signal("leaderboard", board, request)


func _receive(message):
	_waiting_since = -1
	if message.has("event"):
		_handle(message["event"], message["args"])
		emit_signal("received", message["event"], message["args"])
	elif typeof(message["id"]) != TYPE_STRING:
		_published_answered(int(message["id"]), message)
	elif message["id"] == "join" or message["id"] == "resume":
		_join_answered(message["id"] == "resume", message)
	elif message["id"] == "greeting":
		_token_answered(message)
	elif message["id"] == "sign in":
		_sign_in_answered(message)
	elif message["id"] == "leaderboard":
		_board_answered(message)


func _published_answered(number, answer):
	for index in range(_unanswered.size()):
		if _unanswered[index]["number"] == number:
			_unanswered.erase(_unanswered[index])
			break
	# A message that the server could not read has no answer of its own.
	while answer["ok"] and _unanswered.size() > 0 and _unanswered[0]["number"] < number:
		_unanswered.pop_front()
	if not answer["ok"]:
		emit_signal("refused", answer["error"]["code"], answer["error"]["message"])


func _join_answered(is_resume, answer):
	var error = answer.get("error", {"code": ""})
	if error["code"] == "unavailable" or (is_resume and error["code"] in ["rate-limited", "internal"]):
		_drop()
		return
	_is_joining = false
	if not answer["ok"] and is_resume:
		_removed(error)
		return
	if not is_resume:
		_unsent.pop_front()
	if not answer["ok"]:
		emit_signal("refused", error["code"], error["message"])
		return
	_retry_ms = 0
	_resume = answer["resume"]
	_seen = {"callback": int(answer["seen"]["callback"]), "die": int(answer["seen"]["die"])}
	_limits = answer["limits"]
	_published = int(max(_published, answer["published"]))
	if answer["playerId"] != player_id:
		_unanswered = []
	room_key = answer["roomKey"]
	if is_resume and not answer["spectator"]:
		_has_moved = true


func _handle(event, args):
	var value = args[0] if args.size() > 0 else null
	match event:
		"init setup":
			_set_up(value)
		"tick":
			state = value
			emit_signal("tick", state)
		"callback":
			_seen["callback"] = int(args[1])
			emit_signal("callback", value["id"], value["payload"], value["from"])
		"missed":
			_seen["callback"] = int(args[1])
			emit_signal("missed", int(value["count"]))
		"die":
			_seen["die"] = int(args[1])
		"player joined":
			_place(value)
		"positions":
			for moved in value:
				if players.has(moved["id"]):
					_place(moved)
		"player left":
			_remove_player(value["id"])
		"room updated":
			room = value
			room_key = value["key"]
		"refused":
			emit_signal("refused", value["code"], value["message"])
		"removed":
			_removed(value)
		"moving":
			_drop()


# Comes after each join and resume, with the room as it is now.
func _set_up(setup):
	var is_resume = setup["clientId"] == player_id
	var present = setup["players"]
	_is_seated = true
	player_id = setup["clientId"]
	room = setup["room"]
	state = setup.duplicate()
	for field in ["clientId", "room", "players", "peers", "shadowed"]:
		state.erase(field)
	for field in setup.get("shadowed", {}):
		state[field] = setup["shadowed"][field]
	var gone = players.duplicate()
	for player in present:
		gone.erase(player["id"])
	for id in gone:
		_remove_player(id)
	emit_signal("resumed" if is_resume else "joined")
	for player in present:
		_place(player)


func _place(given):
	var id = given["id"]
	var position = Vector2(given["x"], given["y"])
	if id == player_id or not _is_seated:
		return
	if not players.has(id):
		players[id] = {"id": id, "name": given["name"], "position": position}
		emit_signal("player_joined", players[id])
	elif players[id]["position"] != position:
		players[id]["position"] = position
		emit_signal("player_moved", players[id])


func _remove_player(id):
	var player = players.get(id)
	if players.erase(id):
		emit_signal("player_left", player)


func _removed(reason):
	# What was meant for that room must not reach the next.
	while _unsent.size() > 0 and _unsent[0]["event"] != "join game":
		_unsent.pop_front()
	_forget_room()
	emit_signal("removed", reason["code"], reason["message"])


func _forget_room():
	_is_seated = false
	_resume = ""
	_unanswered = []
	player_id = ""
	room_key = ""
	room = {}
	state = {}
	for id in players.keys():
		_remove_player(id)
