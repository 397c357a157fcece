if (net_socket < 0) {
	if (current_time >= net_retry_at) net_connect();
	exit;
}
if (net_waiting_since >= 0 && current_time - net_waiting_since > 4000) {
	net_report("There is no answer from " + ServerUrl);
	net_drop();
}
if (!net_is_open) exit;

if (current_time >= net_echo_at) {
	net_echo_at = current_time + 1000;
	if (net_waiting_since < 0) net_waiting_since = current_time;
	net_send("echo", [], "echo");
}
if (Connected && net_has_moved && current_time >= net_push_at) {
	net_push_at = current_time + 15;
	net_has_moved = false;
	net_send("push", [net_x, net_y], undefined);
}
net_flush();
// A join may be waiting for its token, and only one is asked for at a time.
if (net_is_greeting_due && is_undefined(net_greeting_with) && is_undefined(net_token_request)) net_greet();
if (array_length(net_boards) > 0 && !net_is_reading && !net_is_greeting()) {
	net_is_reading = true;
	net_send("leaderboard", [json_parse(net_boards[0].text)], "leaderboard");
}
