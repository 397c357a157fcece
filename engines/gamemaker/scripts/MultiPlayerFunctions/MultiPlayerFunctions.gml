// What a game calls. An instance of MultiPlayer must exist first.

// Sends a struct, or its text, to every other player. Its CallBackID says which of their CallBack functions runs.
function SendStruct(_struct) {
	// As text, so that a retry sends what was given, whatever has happened to the struct since.
	MultiPlayer.net_queue("send struct", is_string(_struct) ? _struct : json_stringify(_struct));
}

// May be called every step. _id is not used: a player can move only itself.
function MultiPlayerPush(_id, _x, _y) {
	MultiPlayer.net_move(_x, _y);
}

// Goes to the room with that PrivateKey. If that fails, the player stays where it is.
function ChangeRooms(_key) {
	MultiPlayer.net_queue("join game", string(_key));
}

// Signs in with the key that is kept for this server, or as a new guest, or with an AccountKey from another device.
function MultiPlayerSignIn(_key = "") {
	if (string_length(_key) > 1000) {
		MultiPlayer.net_report("That is too long for an account's key.");
		return;
	}
	MultiPlayer.net_wants_account = true;
	MultiPlayer.net_given_key = string_trim(_key);
	MultiPlayer.net_is_greeting_due = true;
}

// Takes a request such as { game: "snake", board: "best" }. _done gets the board, or undefined if it can't be read.
function MultiPlayerLeaderboard(_request, _done) {
	MultiPlayer.net_queue_board(json_stringify(_request), _done);
}
