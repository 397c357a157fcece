// Async - Networking
if (net_socket < 0 || async_load[? "id"] != net_socket) exit;

if (async_load[? "type"] == network_type_non_blocking_connect) {
	if (async_load[? "succeeded"]) net_opened();
	else {
		net_report("Can't connect to " + ServerUrl);
		net_drop();
	}
} else if (async_load[? "type"] == network_type_data) {
	// The message has no NUL at its end, which reading a string needs.
	var _size = async_load[? "size"];
	var _buffer = buffer_create(_size + 1, buffer_fixed, 1);
	buffer_copy(async_load[? "buffer"], 0, _size, _buffer, 0);
	buffer_poke(_buffer, _size, buffer_u8, 0);
	var _text = buffer_peek(_buffer, 0, buffer_string);
	buffer_delete(_buffer);
	// Another player's text stays text, whatever handle it may look like.
	net_receive(json_parse(_text, undefined, true));
}
