// Your side of MultiPlayer: fill these in, and keep the ones that you don't need empty.

// Each gets the struct that another player sent with that CallBackID, or with CallbacksGetMaps a ds_map of it.
function CallBack100(_struct) {
}

function CallBack101(_struct) {
}

function CallBack102(_struct) {
}

function CallBack103(_struct) {
}

function CallBack104(_struct) {
}

// Also runs for each player who is in a room when you enter it.
function PlayerJoinedRoom(_id, _x, _y) {
}

// Also runs for each player of a room that you leave.
function PlayerLeftRoom(_id) {
}
