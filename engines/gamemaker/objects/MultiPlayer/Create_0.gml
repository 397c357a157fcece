// A Snakepit client. The manual is docs/engines.md in the Snakepit package.

// Settings. Change them here, or from your own code before this object's first Step.
ServerUrl = "http://localhost:3000";
// For a locked server, give one of these. Anyone can read a key out of a game that you hand out, so keep
// MasterKey for your own machine, and give a shipped game a Token from your own back end.
MasterKey = "";
Token = "";
// The options of the room that is made at the start. Positions arrive tickRate times a second.
RoomOptions = { game: "relay", tickRate: 30 };
// For CallBack functions that read their argument with ds_map_find_value. The map lasts until the function returns.
CallbacksGetMaps = false;

// For your code to read. The first three are "" until there is a room; the arrays hold the other players.
PlayerID = "";
RoomID = "";
PrivateKey = "";
CurrentPlayerIDs = [];
CurrentPlayerXs = [];
CurrentPlayerYs = [];
Connected = false;
LastError = "";
// "" until MultiPlayerSignIn has succeeded. A Token's user has no key.
AccountID = "";
AccountName = "";
AccountKey = "";

// For MultiPlayer.SendStruct(...) and the like. The compiler may refuse a plain assignment to a function's name.
variable_instance_set(id, "SendStruct", method(id, SendStruct));
variable_instance_set(id, "MultiPlayerPush", method(id, MultiPlayerPush));
variable_instance_set(id, "ChangeRooms", method(id, ChangeRooms));

net_socket = -1;
net_is_open = false;
net_is_joining = false;
// Sockets that were given up. Closing one could give the seat up too, so that waits for the next join.
net_retired = [];
net_retry_at = 0;
net_retry_ms = 0;
// Since when an answer is due, or -1. GameMaker doesn't tell a client that its connection has ended.
net_waiting_since = -1;
net_echo_at = 0;
net_token_request = undefined;

net_resume = "";
net_seen = 0;
net_limits = { messageBytes: 16384, eventsPerSecond: 10, bytesPerSecond: 16384 };
// Joins and structs in their order: those still to go, and structs still to be answered.
net_unsent = [];
net_unanswered = [];
net_published = 0;
net_busy_until = 0;
net_x = 0;
net_y = 0;
net_has_moved = false;
net_push_at = 0;

net_wants_account = false;
net_given_key = "";
// A greeting tells one connection who this is: the token if there is one, and then the account if one is wanted.
net_is_greeting_due = false;
// The Token of the greeting under way, and of the one that succeeded.
net_greeting_with = undefined;
net_greeted_with = undefined;
// Requests for boards. The first stays until it is answered.
net_boards = [];
net_is_reading = false;

// The object is persistent, so going back to the first room would make a second one.
if (instance_number(MultiPlayer) > 1) {
	instance_destroy();
	exit;
}

// The connection

// Splits ServerUrl, such as "https://example.com:8443/game".
net_address = function() {
	var _rest = ServerUrl;
	var _secure = string_pos("https://", _rest) == 1 || string_pos("wss://", _rest) == 1;
	if (string_pos("://", _rest) > 0) _rest = string_delete(_rest, 1, string_pos("://", _rest) + 2);
	if (string_char_at(_rest, string_length(_rest)) != "/") _rest += "/";
	var _host = string_copy(_rest, 1, string_pos("/", _rest) - 1);
	var _path = string_delete(_rest, 1, string_length(_host));
	var _base = (_secure ? "https://" : "http://") + _rest;
	var _port = _secure ? 443 : 80;
	var _colon = string_last_pos(":", _host);
	if (_colon > string_pos("]", _host)) {
		_port = real(string_delete(_host, 1, _colon));
		_host = string_copy(_host, 1, _colon - 1);
	}
	var _url = (_secure ? "wss://" : "ws://") + _host + _path + "ws";
	return { secure: _secure, port: _port, url: _url, base: _base };
};

net_connect = function() {
	var _address = net_address();
	net_socket = network_create_socket(_address.secure ? network_socket_wss : network_socket_ws);
	net_waiting_since = current_time;
	if (net_socket < 0 || network_connect_raw_async(net_socket, _address.url, _address.port) < 0) net_drop();
};

net_opened = function() {
	net_is_open = true;
	net_waiting_since = -1;
	net_is_greeting_due = net_wants_account || array_length(net_boards) > 0;
	net_greeting_with = undefined;
	net_greeted_with = undefined;
	net_is_reading = false;
	if (net_resume == "") return;
	net_is_joining = true;
	net_send("join game", [{ resume: net_resume, seen: { callback: net_seen, die: 0 } }], "resume");
};

// Gives this connection up. A later Step makes the next.
net_drop = function() {
	if (net_is_open) array_push(net_retired, net_socket);
	else if (net_socket >= 0) network_destroy(net_socket);
	net_destroy_retired(8);
	net_socket = -1;
	net_is_open = false;
	net_is_joining = false;
	net_token_request = undefined;
	Connected = false;
	net_retry_ms = min(net_retry_ms * 2 + 100, 2000);
	net_retry_at = current_time + net_retry_ms;
	net_unsent = array_concat(net_unanswered, net_unsent);
	net_unanswered = [];
};

net_destroy_retired = function(_keep) {
	while (array_length(net_retired) > _keep) network_destroy(array_shift(net_retired));
};

// Returns the message's size.
net_send = function(_event, _args, _id) {
	var _message = { event: _event, args: _args };
	_message[$ "id"] = _id;
	var _text = json_stringify(_message);
	var _buffer = buffer_create(256, buffer_grow, 1);
	buffer_write(_buffer, buffer_text, _text);
	if (buffer_tell(_buffer) > string_length(_text)) _buffer = net_escape_surrogates(_buffer);
	var _size = buffer_tell(_buffer);
	network_send_raw(net_socket, _buffer, _size, network_send_text);
	buffer_delete(_buffer);
	return _size;
};

// The HTML5 export writes an emoji as two halves of three bytes each, which is not UTF-8. JSON can spell such halves.
// Deletes _given, and returns a buffer that does so.
net_escape_surrogates = function(_given) {
	var _size = buffer_tell(_given);
	var _escaped = buffer_create(_size, buffer_grow, 1);
	for (var _i = 0; _i < _size; _i += 1) {
		var _byte = buffer_peek(_given, _i, buffer_u8);
		if (_byte == 0xED && _i + 2 < _size && buffer_peek(_given, _i + 1, buffer_u8) >= 0xA0) {
			var _bits = (buffer_peek(_given, _i + 1, buffer_u8) & 63) * 64 + (buffer_peek(_given, _i + 2, buffer_u8) & 63);
			buffer_write(_escaped, buffer_text, "\\ud");
			for (var _shift = 8; _shift >= 0; _shift -= 4) {
				buffer_write(_escaped, buffer_text, string_char_at("0123456789abcdef", ((_bits >> _shift) & 15) + 1));
			}
			_i += 2;
		} else buffer_write(_escaped, buffer_u8, _byte);
	}
	buffer_delete(_given);
	return _escaped;
};

net_report = function(_message) {
	LastError = _message;
	show_debug_message("MultiPlayer: " + _message);
};

// Sending

net_move = function(_x, _y) {
	net_has_moved = net_has_moved || _x != net_x || _y != net_y;
	net_x = _x;
	net_y = _y;
};

// _value is a struct's text, or a room's key, or undefined for a new room.
net_queue = function(_event, _value) {
	if (array_length(net_unsent) >= 10000) net_report("Too many messages are waiting to go out.");
	else array_push(net_unsent, { event: _event, value: _value, number: 0 });
};

// Structs use at most 60% of the server's rate limit, which leaves the rest for positions.
net_flush = function() {
	if (net_resume == "" && (array_length(net_unsent) == 0 || net_unsent[0].event != "join game")) {
		array_insert(net_unsent, 0, { event: "join game", value: undefined, number: 0 });
	}
	while (!net_is_joining && array_length(net_unsent) > 0 && net_busy_until < current_time + 500) {
		if (net_unsent[0].event == "join game") {
			if (net_wants_account) net_ask_for_greeting();
			if (!net_is_greeting()) net_begin_join();
			return;
		}
		var _next = array_shift(net_unsent);
		// The server would end the connection over a very large one, and get it again after each resume.
		if (string_length(_next.value) > net_limits.messageBytes) {
			net_report("A struct may have at most " + string(net_limits.messageBytes) + " bytes.");
			continue;
		}
		if (_next.number == 0) {
			net_published += 1;
			_next.number = net_published;
		}
		array_push(net_unanswered, _next);
		var _size = net_send(_next.event, [_next.value, _next.number], _next.number);
		var _seconds = max(1 / net_limits.eventsPerSecond, (_size + 32) / net_limits.bytesPerSecond);
		net_busy_until = max(net_busy_until, current_time) + _seconds * 1000 / 0.6;
	}
};

net_begin_join = function() {
	net_is_joining = true;
	net_get_token();
};

// For a greeting or a join. With a MasterKey, the HTTP event goes on from here once it has a token.
net_get_token = function() {
	if (MasterKey == "") {
		net_use_token(Token);
		return;
	}
	var _address = net_address();
	var _headers = ds_map_create();
	ds_map_add(_headers, "Authorization", "Bearer " + MasterKey);
	net_token_request = http_request(_address.base + "api/sessions", "POST", _headers, "{}");
	ds_map_destroy(_headers);
};

net_use_token = function(_token) {
	if (is_undefined(net_greeting_with)) net_send_join(_token);
	// The sign-in waits for the answer, or a token that has expired would make a guest of its user.
	else if (_token != "") net_send("auth", [{ token: _token }], "greeting");
	else net_token_answered({ ok: true });
};

// The join stays at the head of net_unsent until it is answered.
net_send_join = function(_token) {
	var _request = {};
	_request[$ "x"] = net_x;
	_request[$ "y"] = net_y;
	if (is_undefined(net_unsent[0].value)) _request[$ "create"] = RoomOptions;
	else _request[$ "room"] = net_unsent[0].value;
	if (_token != "") net_send("auth", [{ token: _token }], "auth");
	net_send("join game", [_request], "join");
};

// The account and the boards

net_is_greeting = function() {
	return net_is_greeting_due || !is_undefined(net_greeting_with);
};

net_ask_for_greeting = function() {
	if (is_undefined(net_greeting_with) && net_greeted_with != Token) net_is_greeting_due = true;
};

net_greet = function() {
	net_is_greeting_due = false;
	net_greeting_with = Token;
	net_greeted_with = undefined;
	net_get_token();
};

// One file for each server.
net_open_key_file = function() {
	var _address = net_address();
	ini_open("snakepit-" + md5_string_utf8(_address.base) + ".ini");
};

net_kept_key = function() {
	net_open_key_file();
	var _key = ini_read_string("account", "key", "");
	ini_close();
	return _key;
};

net_keep_key = function(_key) {
	net_open_key_file();
	ini_write_string("account", "version", "1");
	ini_write_string("account", "key", _key);
	ini_close();
};

net_token_answered = function(_answer) {
	if (!_answer.ok) net_greeting_failed(_answer.error.code, _answer.error.message);
	else if (!net_wants_account) net_end_greeting(true);
	else {
		var _key = net_given_key;
		if (_key == "") _key = AccountKey;
		if (_key == "") _key = net_kept_key();
		var _request = {};
		if (_key != "") _request[$ "key"] = _key;
		// A kept key that the server no longer knows gives way to a new guest. A given one is refused.
		if (_key != "" && net_given_key == "") _request[$ "create"] = true;
		net_send("sign in", [_request], "sign in");
	}
};

net_sign_in_answered = function(_answer) {
	if (!_answer.ok) {
		net_greeting_failed(_answer.error.code, _answer.error.message);
		return;
	}
	// A server that keeps no accounts gives none.
	var _account = is_struct(_answer[$ "account"]) ? _answer.account : {};
	AccountID = _account[$ "id"] ?? "";
	AccountName = _account[$ "name"] ?? "";
	AccountKey = _account[$ "key"] ?? "";
	if (AccountKey != "" && AccountKey != net_kept_key()) net_keep_key(AccountKey);
	net_end_greeting(true);
};

net_end_greeting = function(_has_succeeded) {
	net_greeted_with = _has_succeeded ? net_greeting_with : undefined;
	net_greeting_with = undefined;
	// If MultiPlayerSignIn was called meanwhile, the key is for the next greeting.
	if (!net_is_greeting_due) net_given_key = "";
};

net_greeting_failed = function(_code, _message) {
	// Games play on while the database is down. Any other failure is the join's too.
	var _may_join = _code == "unavailable" && net_given_key == "";
	net_end_greeting(false);
	net_report(_message);
	var _is_join_next = !net_is_joining && array_length(net_unsent) > 0 && net_unsent[0].event == "join game";
	if (!_is_join_next || !net_wants_account || net_is_greeting_due) return;
	if (_may_join) net_begin_join();
	else net_join_failed("unauthorized", _message);
};

net_queue_board = function(_text, _done) {
	if (array_length(net_boards) < 100 && string_length(_text) <= 1000) {
		array_push(net_boards, { text: _text, done: _done });
		net_ask_for_greeting();
		return;
	}
	net_report("At most 100 requests for boards may wait, of 1000 characters each.");
	_done(undefined);
};

net_board_answered = function(_answer) {
	var _request = array_shift(net_boards);
	var _done = _request.done;
	net_is_reading = false;
	if (_answer.ok) {
		_done({ entries: _answer.entries, own: _answer[$ "own"], total: _answer.total, offset: _answer.offset });
		return;
	}
	net_report(_answer.error.message);
	_done(undefined);
};

// Receiving

net_receive = function(_message) {
	var _id = _message[$ "id"];
	net_waiting_since = -1;
	if (is_undefined(_id)) net_handle(_message.event, _message.args);
	else if (!is_string(_id)) net_struct_answered(_id, _message);
	else if (_id == "join") net_join_answered(_message);
	else if (_id == "resume") net_resume_answered(_message);
	else if (_id == "greeting") net_token_answered(_message);
	else if (_id == "sign in") net_sign_in_answered(_message);
	else if (_id == "leaderboard") net_board_answered(_message);
};

net_struct_answered = function(_number, _answer) {
	for (var _i = 0; _i < array_length(net_unanswered); _i += 1) {
		if (net_unanswered[_i].number == _number) {
			array_delete(net_unanswered, _i, 1);
			break;
		}
	}
	if (!_answer.ok) net_report(_answer.error.message);
};

net_join_answered = function(_answer) {
	if (_answer.ok) {
		array_shift(net_unsent);
		if (_answer.playerId != PlayerID) net_unanswered = [];
		net_seated(_answer);
	} else net_join_failed(_answer.error.code, _answer.error.message);
};

net_join_failed = function(_code, _message) {
	net_report(_message);
	if (_code == "unavailable") {
		net_drop();
		return;
	}
	net_is_joining = false;
	// With no room it tries again, after a pause. By then the game may have set a better Token.
	var _is_stuck = net_resume == "" && (_code == "unauthorized" || is_undefined(net_unsent[0].value));
	if (_is_stuck) net_busy_until = current_time + 5000;
	if (!_is_stuck || is_undefined(net_unsent[0].value)) array_shift(net_unsent);
};

net_resume_answered = function(_answer) {
	if (_answer.ok) {
		net_has_moved = true;
		net_seated(_answer);
		return;
	}
	var _code = _answer.error.code;
	if (_code == "unavailable" || _code == "rate-limited" || _code == "internal") {
		net_drop();
		return;
	}
	var _key = PrivateKey;
	net_is_joining = false;
	net_removed(_answer.error.message);
	// The seat has run out, but the others may still be there.
	if (_code == "bad-resume" && array_length(net_unsent) == 0) net_queue("join game", _key);
};

net_seated = function(_welcome) {
	net_destroy_retired(0);
	net_is_joining = false;
	net_retry_ms = 0;
	net_resume = _welcome.resume;
	net_seen = _welcome.seen.callback;
	net_limits = _welcome.limits;
	net_published = max(net_published, _welcome.published);
	PlayerID = _welcome.playerId;
	RoomID = _welcome.roomId;
	PrivateKey = _welcome.roomKey;
	Connected = true;
};

// The next Step makes a new room, unless a join is waiting.
net_removed = function(_message) {
	net_report(_message);
	// What was meant for that room must not reach the next.
	while (array_length(net_unsent) > 0 && net_unsent[0].event != "join game") array_shift(net_unsent);
	net_unanswered = [];
	net_resume = "";
	PlayerID = "";
	RoomID = "";
	PrivateKey = "";
	Connected = false;
	net_set_players([]);
};

net_handle = function(_event, _args) {
	var _value = array_length(_args) > 0 ? _args[0] : undefined;
	switch (_event) {
		case "init setup":
			net_set_players(_value.players);
			break;
		case "player joined":
			net_place(_value, true);
			break;
		case "positions":
			for (var _i = 0; _i < array_length(_value); _i += 1) net_place(_value[_i], false);
			break;
		case "player left":
			net_remove_player(_value[$ "id"]);
			break;
		case "callback":
			net_seen = _args[1];
			if (is_struct(_value.payload)) net_call_back(_value[$ "id"], _value.payload);
			break;
		case "missed":
			net_seen = _args[1];
			net_report("The connection was down for so long that some structs were lost.");
			break;
		case "room updated":
			PrivateKey = _value.key;
			break;
		case "refused":
			net_report(_value.message);
			break;
		case "removed":
			net_removed(_value.message);
			break;
		case "moving":
			net_drop();
			break;
	}
};

net_call_back = function(_id, _struct) {
	var _is_map = CallbacksGetMaps;
	var _value = _is_map ? json_decode(json_stringify(_struct)) : _struct;
	switch (_id) {
		case "100": CallBack100(_value); break;
		case "101": CallBack101(_value); break;
		case "102": CallBack102(_value); break;
		case "103": CallBack103(_value); break;
		case "104": CallBack104(_value); break;
	}
	// The function may have destroyed it already.
	if (_is_map && ds_exists(_value, ds_type_map)) ds_map_destroy(_value);
};

// The other players

net_set_players = function(_players) {
	var _ids = [];
	for (var _i = 0; _i < array_length(_players); _i += 1) array_push(_ids, _players[_i][$ "id"]);
	for (var _j = array_length(CurrentPlayerIDs) - 1; _j >= 0; _j -= 1) {
		if (!array_contains(_ids, CurrentPlayerIDs[_j])) net_remove_player(CurrentPlayerIDs[_j]);
	}
	for (var _k = 0; _k < array_length(_players); _k += 1) net_place(_players[_k], true);
};

net_place = function(_player, _may_be_new) {
	var _id = _player[$ "id"];
	var _index = array_get_index(CurrentPlayerIDs, _id);
	if (_index >= 0) {
		CurrentPlayerXs[_index] = _player[$ "x"];
		CurrentPlayerYs[_index] = _player[$ "y"];
	} else if (_may_be_new && _id != PlayerID) {
		array_push(CurrentPlayerIDs, _id);
		array_push(CurrentPlayerXs, _player[$ "x"]);
		array_push(CurrentPlayerYs, _player[$ "y"]);
		PlayerJoinedRoom(_id, _player[$ "x"], _player[$ "y"]);
	}
};

net_remove_player = function(_id) {
	var _index = array_get_index(CurrentPlayerIDs, _id);
	if (_index < 0) return;
	array_delete(CurrentPlayerIDs, _index, 1);
	array_delete(CurrentPlayerXs, _index, 1);
	array_delete(CurrentPlayerYs, _index, 1);
	PlayerLeftRoom(_id);
};
