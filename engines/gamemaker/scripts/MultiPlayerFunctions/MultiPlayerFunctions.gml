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
