// Async - HTTP: the token that MasterKey has bought. A status of 1 only tells of progress.
if (is_undefined(net_token_request) || async_load[? "id"] != net_token_request) exit;
if (async_load[? "status"] == 1) exit;

net_token_request = undefined;
var _status = async_load[? "http_status"];
if (_status == 200) {
	var _session = json_parse(async_load[? "result"]);
	net_use_token(_session.token);
} else if (_status == 403) {
	// The server is open, and has no use for a key.
	net_use_token(Token);
} else {
	var _message = "MasterKey bought no token: HTTP status " + string(_status);
	if (is_undefined(net_greeting_with)) net_join_failed("unauthorized", _message);
	else net_greeting_failed("unauthorized", _message);
}
